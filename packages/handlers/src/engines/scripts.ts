import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import type { BuildOptions } from "esbuild";
import builds from "./script-builds.json" with { type: "json" };

type ScriptBuilds = readonly { readonly options: object; readonly entries: object }[];

async function readScript(name: string, options: object): Promise<string> {
  if (!import.meta.url.endsWith(".ts")) return await readFile(new URL(`./${name}.js`, import.meta.url), "utf8");
  const { build } = await import("esbuild");
  const absWorkingDir = fileURLToPath(new URL("../../../..", import.meta.url));
  const { outputFiles } = await build({ ...(options as BuildOptions), absWorkingDir, write: false });
  return outputFiles[0]?.text as string;
}

/**
 * For scripts that need no other file. The published package has them ready, and from source they are built when
 * asked for. The function gives "" for a name that the builds lack.
 */
export function createScriptLoader(groups: ScriptBuilds): (name: string) => Promise<string> {
  const loaded = new Map<string, Promise<string>>();
  return async (name) => {
    const group = groups.find(({ entries }) => Object.hasOwn(entries, name));
    if (!group) return "";
    const entryPoints = [Reflect.get(group.entries, name)];
    if (!loaded.has(name)) loaded.set(name, readScript(name, { ...group.options, entryPoints }));
    return await (loaded.get(name) as Promise<string>).catch((error: unknown) => {
      loaded.delete(name);
      throw error;
    });
  };
}

export const loadScript: (name: string) => Promise<string> = createScriptLoader(builds);
