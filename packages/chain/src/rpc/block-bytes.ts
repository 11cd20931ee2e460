import { gunzipSync } from "node:zlib";
import { describeError } from "@forc-index/errors";
import type { NodeSettings } from "../node/node-settings.ts";
import { SourceFailure } from "../source-failure.ts";
import type { RemoteHttpMessage, ResponseMessage } from "./messages.ts";

async function download(
  { url, headers }: RemoteHttpMessage,
  { timeoutMs, maxReplyBytes }: NodeSettings,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const request = new AbortController();
  const cancel = (): void => request.abort(new Error(`no whole answer in ${timeoutMs / 1000} s`));
  const timer = setTimeout(cancel, timeoutMs);
  signal.throwIfAborted();
  signal.addEventListener("abort", cancel);
  try {
    if (!/^https?:/.test(url)) throw new Error("its URL is not HTTP");
    const response = await fetch(url, {
      headers: headers.map(({ name, value }) => [name, value]),
      signal: request.signal,
    });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    const pieces: Uint8Array[] = [];
    let length = 0;
    for await (const piece of response.body ?? []) {
      length += piece.length;
      if (length > maxReplyBytes) throw new Error(`it has more than ${maxReplyBytes} bytes`);
      pieces.push(piece);
    }
    const bytes = Buffer.concat(pieces, length);
    // The node stores it gzipped, and not every host says so. No block starts with these bytes.
    return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes, { maxOutputLength: maxReplyBytes }) : bytes;
  } catch (error) {
    cancel();
    signal.throwIfAborted();
    throw new SourceFailure(
      "unavailable",
      `points to a block that cannot be fetched (${describeError((error as Error).cause ?? error)})`,
    );
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", cancel);
  }
}

/** A reply holds its block, or says where it lies. @throws SourceFailure */
export async function blockBytes(
  { bytes, literal, remote }: ResponseMessage,
  settings: NodeSettings,
  signal: AbortSignal,
): Promise<Uint8Array> {
  if (!remote) return bytes.length > 0 ? bytes : literal;
  if (remote.http) return await download(remote.http, settings, signal);
  throw new SourceFailure(
    "bad-reply",
    "keeps its blocks in S3, which is not read: run the node with --rpc-storage-method local, or with --rpc-public-block-http-url",
  );
}
