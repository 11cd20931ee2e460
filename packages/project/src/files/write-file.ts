import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { describeError, UserError } from "@forc-index/errors";
import { isFile, showPath } from "./text-file.ts";

/**
 * Leaves the old file or the new one, never a part. A link stays a link, permissions stay, and a file that already holds
 * `content` is not touched, so that nothing that watches it wakes.
 */
export function writeFileAtomically(path: string, content: string | Buffer): void {
  const bytes = Buffer.from(content);
  let draft: string | undefined;
  try {
    const old = isFile(path) ? statSync(path) : undefined;
    if (old?.size === bytes.length && readFileSync(path).equals(bytes)) return;
    const target = old ? realpathSync(path) : path;
    if (old) accessSync(target, constants.W_OK);
    mkdirSync(dirname(target), { recursive: true });
    draft = `${target}.${process.pid}.tmp`;
    writeFileSync(draft, bytes, { flush: true });
    if (old) chmodSync(draft, old.mode);
    // Under sudo, the file would become root's.
    if (old && process.getuid?.() === 0) chownSync(draft, old.uid, old.gid);
    renameSync(draft, target);
  } catch (error) {
    if (draft && isFile(draft)) rmSync(draft);
    throw new UserError(`Cannot write ${showPath(path)}: ${describeError(error)}.`);
  }
}
