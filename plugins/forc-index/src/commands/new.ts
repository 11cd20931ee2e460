import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { basename, resolve } from "node:path";
import { UserError } from "@forc-index/errors";
import { checkName, isFile, showPath } from "@forc-index/project";
import { type CreateOptions, planCreation } from "../create-sources.ts";
import { create } from "./create.ts";

export async function run([given = ""]: readonly string[], options: CreateOptions & { name?: string }): Promise<void> {
  const path = resolve(given);
  if (existsSync(path) && (isFile(path) || readdirSync(path).length > 0))
    throw new UserError(
      `${showPath(path)} is there already.`,
      "Choose another folder, or run `forc index create` in that one.",
    );
  if (options.name !== undefined) checkName("identifier", options.name);
  mkdirSync(path, { recursive: true });
  const request = await planCreation({
    ...options,
    path,
    identifier: options.name,
    handlers: true,
    startBlock: options.startBlock ?? (options.abi ? undefined : "0"),
  });
  await create({ ...request, newName: basename(path) }, options);
}
