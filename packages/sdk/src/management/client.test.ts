import { expect, test } from "vitest";
import { startScriptedService } from "../../../../test/cli/scripted-service.ts";
import { createManagementClient } from "./client.ts";

const name = { namespace: "acme", identifier: "amm" };

test("keeps a path prefix, and names stay inside their part of the path", async () => {
  const { url, requests } = await startScriptedService({ lines: [] });
  const client = createManagementClient({ url: `${url}/indexer/`, token: "t0ken" });
  await client.logs({ namespace: "a/b", identifier: "c?d" }, { after: 0 });
  expect(requests[0].url).toBe("/indexer/v1/indexers/a%2Fb/c%3Fd/logs?after=0");
  expect(requests[0].headers.authorization).toBe("Bearer t0ken");
});

test.each([
  [
    "a refusal",
    (response) => response.writeHead(403).end('{"error":{"message":"No.","hint":"Ask."}}'),
    { message: "No.", hint: "Ask.", transient: false },
  ],
  ["a proxy's page", (response) => response.writeHead(502).end("<html>"), { status: 502, transient: true }],
  ["another server's success", { data: null }, { status: 200, transient: false }],
  ["a cut connection", (response) => response.destroy(), { status: undefined, transient: true }],
  [
    "a redirect",
    (response) => response.writeHead(302, { location: "/moved" }).end(),
    { message: expect.stringContaining("redirects to /moved") },
  ],
])("reports %s", async (_, reply, expected) => {
  const { url, requests } = await startScriptedService(reply);
  await expect(createManagementClient({ url }).status(name)).rejects.toMatchObject(expected);
  await expect(createManagementClient({ url }).remove(name)).rejects.toMatchObject(expected);
  expect(requests).toHaveLength(2);
});

test("refuses a token that cannot be a header, without quoting it", () => {
  expect(() => createManagementClient({ url: "", token: "secret\nmore" })).toThrow(
    /^The token holds characters that no token has.$/,
  );
});
