import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { canonicalOrigin } from "@forc-index/chain/local-host";
import { describeError, UserError } from "@forc-index/errors";
import { stateFolder } from "@forc-index/service/state-folder";

const TOKEN_FILE_VERSION = 1;

/** Keeps a token for the service at `url`, where only this user can read it. A service gives its own `pid` too. */
export function saveToken(url: string, token: string, pid?: number): void {
  const path = tokenPath(url);
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, `${JSON.stringify({ version: TOKEN_FILE_VERSION, token, pid })}\n`, { mode: 0o600 });
    renameSync(draft, path);
  } catch (error) {
    throw new UserError(
      `Cannot save the token in ${dirname(path)}: ${describeError(error)}.`,
      "Set FORC_INDEX_HOME to a folder that you can write to.",
    );
  }
}

/** The token saved for the service at `url`, and never another service's. */
export const findToken = (url: string): string | undefined => readSaved(url)?.token;

export function readSaved(url: string): { token: string; pid: number | undefined } | undefined {
  const path = tokenPath(url);
  try {
    const saved = JSON.parse(readFileSync(path, "utf8")) as { version?: unknown; token?: unknown; pid?: unknown };
    if (saved.version === TOKEN_FILE_VERSION && typeof saved.token === "string")
      return {
        token: saved.token,
        pid: Number.isInteger(saved.pid) && Number(saved.pid) > 1 ? Number(saved.pid) : undefined,
      };
    throw new Error("it is not in a format that this version knows");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    // A JSON error quotes the text, which holds the token.
    const cause = error instanceof SyntaxError ? "it is damaged" : describeError(error);
    throw new UserError(`Cannot read the token in ${path}: ${cause}.`, "Delete the file, or pass --token.");
  }
}

export function forgetToken(url: string): void {
  rmSync(tokenPath(url), { force: true });
}

function tokenPath(url: string): string {
  return join(stateFolder(), "tokens", `${encodeURIComponent(canonicalOrigin(url))}.json`);
}
