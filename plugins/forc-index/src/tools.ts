import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";

export interface Finding {
  /** Only a problem keeps an indexer from being deployed. */
  readonly level: "ok" | "note" | "problem";
  readonly subject: string;
  readonly message: string;
  readonly hint?: string;
}

const FUELUP = "Install the Fuel toolchain with fuelup: https://install.fuel.network";

const TOOLS = {
  forc: "it compiles contracts and runs `forc index`",
  "forc-deploy": "it is only needed for `forc deploy`",
  "fuel-core": "it is only needed for a local chain",
};

/** Looks at PATH and runs nothing, as running one of fuelup's programs can start a download. */
export function checkTools(searchPath: string, ownProgram: string): Finding[] {
  const tools = Object.entries(TOOLS).map(([subject, purpose]): Finding => {
    const path = findProgram(subject, searchPath);
    if (path) return { level: "ok", subject, message: path };
    return { level: "note", subject, message: `not on PATH; ${purpose}`, hint: FUELUP };
  });
  return [checkPlugin(searchPath, ownProgram), ...tools];
}

function checkPlugin(searchPath: string, ownProgram: string): Finding {
  const subject = "forc-index";
  const first = findProgram(subject, searchPath);
  if (!first) {
    const hint = "Install it with `npm install --global`, and put npm's bin folder on PATH.";
    return { level: "note", subject, message: "not on PATH, so `forc index` will not find it", hint };
  }
  if (realpathSync(first) === realpathSync(ownProgram)) return { level: "ok", subject, message: first };
  if ([first, realpathSync(first)].some((path) => /fuelup/.test(path)) || findProgram("fuelup", dirname(first))) {
    return {
      level: "problem",
      subject,
      message: `${first} comes first on PATH, so \`forc index\` runs fuelup's old indexer`,
      hint: `Delete that file, or put npm's bin folder before ${dirname(first)} on PATH.`,
    };
  }
  return { level: "note", subject, message: `\`forc index\` runs ${first}, which may not be this copy` };
}

function findProgram(name: string, searchPath: string): string | undefined {
  const names = process.platform === "win32" ? [`${name}.exe`, `${name}.cmd`] : [name];
  const folders = searchPath.split(delimiter).filter(Boolean);
  return folders.flatMap((folder) => names.map((file) => join(folder, file))).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
