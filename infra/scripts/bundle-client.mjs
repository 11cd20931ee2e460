import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const SOURCE = "packages/sdk/src/client";

/** Builds `forc-index/client`, which runs in browsers too, and its type declarations. */
export async function bundleClient(root, folder) {
  const entry = join(SOURCE, "index.ts");
  await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outdir: folder,
    bundle: true,
    format: "esm",
    platform: "neutral",
    target: "es2022",
    logLevel: "warning",
  });
  const reading = ["--ignoreConfig", "--strict", "--noCheck", "--module", "nodenext", "--target", "es2023"];
  const writing = ["--declaration", "--emitDeclarationOnly", "--rootDir", SOURCE, "--outDir", folder];
  execFileSync(join(root, "node_modules/.bin/tsc"), [entry, ...reading, ...writing], { cwd: root, stdio: "inherit" });
  // TypeScript before 5.0 cannot follow an import that ends in .ts.
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".d.ts"))) {
    const path = join(folder, name);
    writeFileSync(path, readFileSync(path, "utf8").replace(/(["']\.\/[\w-]+)\.ts(["'])/g, "$1.js$2"));
  }
}
