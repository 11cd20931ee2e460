import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { createDashboardRoutes } from "./routes.ts";

const root = mkdtempSync(join(tmpdir(), "forc-index-assets-"));
const SCRIPT = "console.log(1);".repeat(100);
mkdirSync(join(root, "built/assets"), { recursive: true });
writeFileSync(join(root, "outside.txt"), "not for visitors");
writeFileSync(join(root, "built/index.html"), "<p>page</p>");
for (const name of ["app-1a2b.js", "graphiql.js"]) writeFileSync(join(root, "built/assets", name), SCRIPT);
symlinkSync(join(root, "outside.txt"), join(root, "built/assets/link.txt"));
afterAll(() => rmSync(root, { recursive: true }));

const routes = createDashboardRoutes(join(root, "built"));

test.each(["/", "/tokens", "/namespaces", "/indexers/acme/amm/tables/Swap?sort=-x"])("%s is the page", async (path) => {
  const reply = await routes.request(path);
  expect(await reply.text()).toBe("<p>page</p>");
  expect(reply.headers.get("cache-control")).toBe("no-cache");
  expect(reply.headers.get("content-security-policy")).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
  expect(reply.headers.get("content-security-policy")).not.toMatch(/unsafe|\*/);
});

test.each([
  "/v1/unknown",
  "/assets/gone.js",
  "/assets/link.txt",
  "/assets/__proto__",
  "/assets/..%2f..%2foutside.txt",
  "/assets/..%5c..%5coutside.txt",
  "/assets/%2e%2e/%2e%2e/outside.txt",
  "/assets/graphiql.js%00",
  "/assets/%",
])("%s is not found", async (path) => {
  expect((await routes.request(path)).status).toBe(404);
});

test("a hashed name is cached for good, and a fixed one is checked by its tag", async () => {
  expect((await routes.request("/assets/app-1a2b.js")).headers.get("cache-control")).toMatch(/immutable/);
  const { headers } = await routes.request("/assets/graphiql.js");
  expect([headers.get("cache-control"), headers.get("content-type")]).toEqual([
    "no-cache",
    "text/javascript; charset=utf-8",
  ]);
  const askWith = (tag) => routes.request("/assets/graphiql.js", { headers: { "if-none-match": tag } });
  expect((await askWith(headers.get("etag"))).status).toBe(304);
  expect((await askWith('W/"older"')).status).toBe(200);
});

test.each([
  ["gzip, deflate, br", "br", brotliDecompressSync],
  ["br;q=0, GZIP;q=0.5", "gzip", gunzipSync],
  ["identity", null, (bytes) => bytes],
])("accepting %s gives %s", async (accepted, encoding, decode) => {
  const reply = await routes.request("/assets/app-1a2b.js", { headers: { "accept-encoding": accepted } });
  expect(reply.headers.get("content-encoding")).toBe(encoding);
  expect(String(decode(Buffer.from(await reply.arrayBuffer())))).toBe(SCRIPT);
});

test("a service without a built dashboard says how to build it", async () => {
  for (const path of ["/", "/assets/graphiql.js"]) {
    const reply = await createDashboardRoutes(join(root, "absent")).request(path);
    expect(await reply.text()).toMatch(/dashboard was not built.*npm run build/s);
  }
});
