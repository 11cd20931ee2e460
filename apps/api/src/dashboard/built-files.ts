import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";

export type Encoding = "br" | "gzip" | "identity";

export interface BuiltFile {
  readonly type: string;
  readonly etag: string;
  /** Each encoding is made once, off the event loop. */
  body(encoding: Encoding): Promise<Uint8Array<ArrayBuffer>>;
}

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
  ".ttf": "font/ttf",
};

// Brotli's default, 11, would keep the first visitor waiting for many seconds.
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } };

async function encode(bytes: Buffer, encoding: Encoding): Promise<Uint8Array<ArrayBuffer>> {
  if (encoding === "identity") return bytes as Uint8Array<ArrayBuffer>;
  return encoding === "br" ? promisify(brotliCompress)(bytes, BROTLI) : promisify(gzip)(bytes);
}

async function load(path: string): Promise<BuiltFile> {
  const bytes = await readFile(path);
  const bodies: Partial<Record<Encoding, Promise<Uint8Array<ArrayBuffer>>>> = {};
  return {
    type: TYPES[extname(path)] ?? "application/octet-stream",
    etag: `W/"${createHash("sha256").update(bytes).digest("base64url").slice(0, 22)}"`,
    body: (encoding) => (bodies[encoding] ??= encode(bytes, encoding)),
  };
}

async function listFiles(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder, { withFileTypes: true })).filter((entry) => entry.isFile()).map(({ name }) => name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return [];
    throw error;
  }
}

/** Finds the files directly in a folder. A name is only compared with the folder's listing, so none can lead out of it. */
export function createFileFinder(folder: string): (name: string) => Promise<BuiltFile | undefined> {
  const loaded = new Map<string, BuiltFile>();
  return async (name) => {
    if (!loaded.has(name) && (await listFiles(folder)).includes(name)) {
      const file = await load(join(folder, name));
      if (!loaded.has(name)) loaded.set(name, file);
    }
    return loaded.get(name);
  };
}
