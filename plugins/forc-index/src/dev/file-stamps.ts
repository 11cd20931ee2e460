import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

function stampOf(path: string, listsFolder: boolean): string {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory() || !listsFolder) return `${path} ${stats.ino} ${stats.size} ${stats.ctimeMs}`;
    return readdirSync(path)
      .map((name) => stampOf(join(path, name), false))
      .join("\n");
  } catch {
    return `${path} unreadable`;
  }
}

/**
 * Text that changes when any of these files does, or a file in any of these folders. Unlike `fs.watch`, comparing it
 * holds through a save by renaming, a folder that is deleted or made later, and a file system that sends no events.
 */
export function stampFiles(paths: readonly string[]): string {
  return paths.map((path) => stampOf(path, true)).join("\n");
}
