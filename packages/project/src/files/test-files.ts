import { readdirSync } from "node:fs";
import { join } from "node:path";

const SKIPPED = /^(\.|node_modules$|out$)/;

/** Every `*.test.ts` in a folder and beneath it, in order. */
export function findTestFiles(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !SKIPPED.test(name));
  return entries
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? findTestFiles(path) : /\.test\.[jt]s$/.test(entry.name) ? [path] : [];
    })
    .sort();
}
