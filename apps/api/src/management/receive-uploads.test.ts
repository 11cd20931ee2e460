import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { createUploadReceiver } from "./receive-uploads.ts";

/** Sends `text`, and leaves the body open. */
async function startUpload(receive, account, text, use = async (received) => received) {
  const { readable, writable } = new TransformStream();
  const request = new Request("http://127.0.0.1/", { method: "POST", body: readable, duplex: "half" });
  const outcome = receive({ account, request, maxBytes: 10 }, use).catch(({ status }) => status);
  const writer = writable.getWriter();
  await writer.write(Buffer.from(text));
  await setImmediate();
  return { outcome, finish: () => writer.close().then(() => outcome) };
}

test("an account over its memory loses its oldest unfinished upload, and no other account loses any", async () => {
  const receive = createUploadReceiver(10);
  const stranger = await startUpload(receive, "b", "stranger");
  const oldest = await startUpload(receive, "a", "oldest");
  const small = await startUpload(receive, "a", "s");
  const newest = await startUpload(receive, "a", "newest");
  expect(await oldest.outcome).toBe(429);
  expect(await Promise.all([stranger, small, newest].map(({ finish }) => finish()))).toEqual([
    "stranger",
    "s",
    "newest",
  ]);
});

test("a whole upload counts until it has been used", async () => {
  const receive = createUploadReceiver(10);
  let release;
  const used = new Promise((resolve) => {
    release = resolve;
  });
  const waiting = (await startUpload(receive, "a", "waiting", () => used)).finish();
  await setImmediate();
  expect(await (await startUpload(receive, "a", "second")).outcome).toBe(429);
  release("used");
  expect(await waiting).toBe("used");
  expect(await (await startUpload(receive, "a", "third")).finish()).toBe("third");
});
