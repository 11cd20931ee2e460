import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { foldersAbove } from "../files/folders-above.ts";
import { readJsonFile } from "../files/json-file.ts";
import { isFile, readTextFile } from "../files/text-file.ts";
import type { SwayPackage } from "../manifest/find-packages.ts";
import { toContractId } from "../manifest/values.ts";

export interface FuelsDeployment {
  readonly path: string;
  readonly contractId: string;
  readonly modifiedAt: number;
}

/** The package's id in the contract-ids.json that `fuels deploy` writes to the `output` of its configuration. */
export function findFuelsDeployment({ folder, name }: SwayPackage): FuelsDeployment | undefined {
  const configPath = foldersAbove(folder)
    .flatMap((above) => ["ts", "js", "cjs", "mjs"].map((extension) => join(above, `fuels.config.${extension}`)))
    .find(isFile);
  if (!configPath) return undefined;
  // The configuration is a program. It is read as text, never run.
  const code = readTextFile(configPath).text.replace(/^\s*(\/\/|\/?\*).*$/gm, "");
  const output = /\boutput["']?\s*:\s*(["'`])(.+?)\1/.exec(code)?.[2];
  const path = output && resolve(dirname(configPath), output, "contract-ids.json");
  if (!path || !isFile(path)) return undefined;

  // Its keys are package names in camel case.
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, "");
  const ids = Object.entries(Object(readJsonFile(path, "Run `fuels deploy` again.")));
  const contractId = toContractId(ids.find(([key]) => letters(key) === letters(name))?.[1]);
  return contractId ? { path, contractId, modifiedAt: statSync(path).mtimeMs } : undefined;
}
