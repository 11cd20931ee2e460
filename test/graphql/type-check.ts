import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { printClient } from "@forc-index/graphql/client-types";

export const writeClient = (path, model) => writeFile(path, printClient(model));

/** Compiles a folder as a strict browser project would. Gives tsc's complaints, or "". */
export async function typeCheck(folder) {
  const compilerOptions = {
    strict: true,
    noUnusedLocals: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    module: "preserve",
    target: "es2022",
    lib: ["es2022", "dom"],
    types: [],
  };
  await writeFile(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  return promisify(execFile)(resolve("node_modules/.bin/tsc"), ["-p", folder]).then(
    () => "",
    (error) => error.stdout || error.message,
  );
}
