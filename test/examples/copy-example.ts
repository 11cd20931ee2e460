import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const examplePath = (...parts) => join(fileURLToPath(new URL("../../examples", import.meta.url)), ...parts);

/** A copy of examples/<name> in a temp folder, without anything that forc left there: `{ folder, remove }`. */
export function copyExample(name) {
  const parent = mkdtempSync(join(tmpdir(), "forc-index-example-"));
  const folder = join(parent, basename(name));
  cpSync(examplePath(name), folder, {
    recursive: true,
    filter: (path) => !["out", "Forc.lock"].includes(basename(path)),
  });
  return { folder, remove: () => rmSync(parent, { recursive: true, force: true }) };
}
