import { open } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseServiceUrl } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import { HistoryError, type Section } from "./file-format.ts";

/** A folder or a static host with history files. Both methods throw a `HistoryError`, or the signal's reason. */
export interface HistoryPlace {
  /** Safe to show. */
  readonly name: string;
  readonly isFolder: boolean;
  readWhole(file: string, maxBytes: number, signal: AbortSignal): Promise<Buffer>;
  readRange(file: string, range: Section, signal: AbortSignal): Promise<Buffer>;
}

/** The longest silence, before a reply or within it. */
const TIMEOUT_MS = 30_000;
const RETRY_WAITS_MS = [100, 1000];

const missing = (file: string): HistoryError => new HistoryError(`has no ${file}`);
const tooShort = (file: string): HistoryError => new HistoryError(`has a ${file} that was cut short`);
const tooLarge = (file: string): HistoryError => new HistoryError(`has a ${file} that is too large`);

function openFolder(folder: string): HistoryPlace {
  async function read(file: string, rangeFor: (size: number) => Section): Promise<Buffer> {
    try {
      const handle = await open(join(folder, file));
      try {
        const { offset, length } = rangeFor((await handle.stat()).size);
        const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset);
        if (bytesRead < length) throw tooShort(file);
        return buffer;
      } finally {
        await handle.close();
      }
    } catch (error) {
      if (error instanceof HistoryError) throw error;
      if ((error as NodeJS.ErrnoException).code === "ENOENT") throw missing(file);
      throw new HistoryError(`cannot be read (${describeError(error)})`, true);
    }
  }
  return {
    name: folder,
    isFolder: true,
    readRange: (file, range) => read(file, () => range),
    readWhole: (file, maxBytes) =>
      read(file, (length) => {
        if (length > maxBytes) throw tooLarge(file);
        return { offset: 0, length };
      }),
  };
}

function openHost(text: string): HistoryPlace {
  const { url, origin, authorization, redact } = parseServiceUrl(text, "the history files");

  function checkStatus({ status, headers }: Response, file: string, range: Section | undefined): void {
    if (status === 404 || status === 410) throw missing(file);
    if (status === 416) throw tooShort(file);
    if (range && status === 200) throw new HistoryError("does not answer range requests");
    if (status !== (range ? 206 : 200)) {
      throw new HistoryError(`answered HTTP ${status} for ${file}`, status >= 500 || status === 408 || status === 429);
    }
    if (range && !headers.get("content-range")?.startsWith(`bytes ${range.offset}-`)) {
      throw new HistoryError(`sent another part of ${file} than was asked for`);
    }
  }

  async function get(file: string, maxBytes: number, range: Section | undefined, signal: AbortSignal): Promise<Buffer> {
    const target = new URL(url);
    target.pathname = `${url.pathname.replace(/(\/history\.json)?\/*$/, "")}/${file}`;
    const headers = {
      "user-agent": "forc-index",
      ...(authorization && { authorization }),
      ...(range
        ? { range: `bytes=${range.offset}-${range.offset + range.length - 1}` }
        : { "cache-control": "no-cache" }),
    };
    const request = new AbortController();
    const cancel = (): void => request.abort(new Error(`no answer for ${TIMEOUT_MS / 1000} s`));
    const silence = setTimeout(cancel, TIMEOUT_MS);
    signal.throwIfAborted();
    signal.addEventListener("abort", cancel);
    try {
      const response = await fetch(target, { headers, signal: request.signal });
      checkStatus(response, file, range);
      const pieces: Uint8Array[] = [];
      let length = 0;
      for await (const piece of response.body ?? []) {
        length += piece.length;
        if (length > maxBytes) throw tooLarge(file);
        pieces.push(piece);
        silence.refresh();
      }
      if (range && length < range.length) throw tooShort(file);
      return Buffer.concat(pieces, length);
    } catch (error) {
      cancel();
      signal.throwIfAborted();
      if (error instanceof HistoryError) throw error;
      throw new HistoryError(`could not be reached (${redact(describeError((error as Error).cause ?? error))})`, true);
    } finally {
      clearTimeout(silence);
      signal.removeEventListener("abort", cancel);
    }
  }

  async function getPatiently(...request: Parameters<typeof get>): Promise<Buffer> {
    for (const waitMs of RETRY_WAITS_MS) {
      try {
        return await get(...request);
      } catch (error) {
        if (!(error instanceof HistoryError && error.isPassing)) throw error;
        await sleep(waitMs, undefined, { signal: request[3] });
      }
    }
    return await get(...request);
  }

  return {
    name: origin,
    isFolder: false,
    readWhole: (file, maxBytes, signal) => getPatiently(file, maxBytes, undefined, signal),
    readRange: (file, range, signal) => getPatiently(file, range.length, range, signal),
  };
}

/** A URL of any scheme but http and https is refused, and anything else is a folder. @throws UserError */
export function openHistoryPlace(text: string): HistoryPlace {
  return /^[a-z][a-z0-9+.-]*:\/\//i.test(text) ? openHost(text) : openFolder(resolve(text));
}
