import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import type { BuildOptions } from "esbuild";
import builds from "./script-builds.json" with { type: "json" };

/** A script that needs no other file. The published package has it ready, and from source it is built now. */
export async function loadScript(name: keyof typeof builds): Promise<string> {
  if (!import.meta.url.endsWith(".ts")) return await readFile(new URL(`./${name}.js`, import.meta.url), "utf8");
  const { build } = await import("esbuild");
  const absWorkingDir = fileURLToPath(new URL("../../../..", import.meta.url));
  const { outputFiles } = await build({ ...(builds[name] as BuildOptions), absWorkingDir, write: false });
  return outputFiles[0]?.text as string;
}
