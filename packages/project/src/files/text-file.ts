import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { describeError, UserError } from "@forc-index/errors";

export const MAX_FILE_BYTES = 64 * 1024 * 1024;

export interface TextFile {
  /** Without a byte-order mark. Line ends are as they were saved. */
  readonly text: string;
  /** The bytes of `text` in this file's encoding, with its byte-order mark if it has one. */
  readonly encode: (text: string) => Buffer;
}

const BYTE_ORDER_MARK = "\ufeff";

export const readTextFile = (path: string): TextFile => decodeText(readBytes(path), showPath(path));

/** The one place that reads users' text: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer, name: string): TextFile {
  const head = bytes.subarray(0, 4).toString("hex");
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(head)) throw notText(name, "is in UTF-32");
  // Each of our formats starts with an ASCII character, so a zero byte tells UTF-16 that has no mark.
  const bigEndian = /^(feff|00)/.test(head);
  const wide = bigEndian || /^(fffe|..00)/.test(head);
  if (wide && bytes.length % 2 === 1) throw notText(name, "ends in the middle of a UTF-16 character");
  if (!wide && !isUtf8(bytes)) {
    const lines = bytes.toString("latin1").split("\n");
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
    throw notText(`${name}:${line}: this line`, "is not valid UTF-8");
  }
  const encoding = wide ? "utf16le" : "utf8";
  const inOrder = (buffer: Buffer): Buffer => (bigEndian ? buffer.swap16() : buffer);
  const whole = inOrder(bytes).toString(encoding);
  const mark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
  return { text: whole.slice(mark.length), encode: (text) => inOrder(Buffer.from(mark + text, encoding)) };
}

/** A path as the user would type it from here. */
export function showPath(path: string): string {
  const near = relative(process.cwd(), path) || ".";
  return isAbsolute(near) || near.length > path.length ? path : near;
}

/** For a manifest, which has `/` on every system. */
export const relativePath = (folder: string, path: string): string => relative(folder, path).split(sep).join("/");

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function readBytes(path: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a file");
    if (stats.size > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB`);
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`Cannot read ${showPath(path)}: ${describeError(error)}.`);
  }
}

function notText(subject: string, problem: string): UserError {
  return new UserError(`${subject} ${problem}.`, "Save the file as UTF-8.");
}
