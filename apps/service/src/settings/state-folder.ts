import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Where this user's tokens and local data are kept. */
export function stateFolder(): string {
  return resolve(process.env.FORC_INDEX_HOME || join(homedir(), ".fuel", "forc-index"));
}
