import { once } from "node:events";
import { createReadStream, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { exportHistory } from "@forc-index/archive/history";
import { createNodeSource } from "@forc-index/chain";
import { startReplayNode } from "../replay/index.ts";

/** `onEnd` is `onTestFinished`, or whatever else should be given the clean-up. */
export function makeFolder(onEnd) {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-history-"));
  onEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Exports a chain, with a file that ends at each of these heights, and small segments. */
export async function exportChain(folder, nodeOptions, ...ends) {
  const node = await startReplayNode(nodeOptions);
  const source = createNodeSource({ urls: [node.url] });
  for (const to of ends)
    await exportHistory({ folder, source, to, segmentBytes: 3000, signal: new AbortController().signal });
  await node.close();
  return folder;
}

export const filesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".bin"))
    .sort()
    .map((name) => join(folder, name));

export function editFile(path, edit) {
  const bytes = readFileSync(path);
  writeFileSync(path, edit(bytes) ?? bytes);
}

/** A static host on 127.0.0.1, which counts what it sends. `fault()` may give a status, "cut" or "no ranges". */
export async function serveFolder(folder, { delayMs = 0, fault } = {}) {
  const sent = { requests: 0, bytes: 0 };
  const server = createServer(async (request, response) => {
    await sleep(delayMs);
    const trouble = fault?.();
    const path = join(folder, new URL(request.url, "http://host").pathname.replace(/^.*\//, ""));
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    if (typeof trouble === "number" || size === undefined) return response.writeHead(trouble ?? 404).end();
    if (trouble === "cut") return response.destroy();
    const range = trouble === "no ranges" ? null : /^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? "");
    const [start, end] = range ? [Number(range[1]), Math.min(Number(range[2]), size - 1)] : [0, size - 1];
    if (start > end) return response.writeHead(416).end();
    sent.requests++;
    sent.bytes += end - start + 1;
    response.writeHead(range ? 206 : 200, range ? { "content-range": `bytes ${start}-${end}/${size}` } : {});
    createReadStream(path, { start, end }).pipe(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}/history/`,
    sent,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
