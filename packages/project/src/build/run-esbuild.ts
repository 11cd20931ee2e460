import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import type { BuildFailure, BuildOptions, BuildResult, Message, Metafile } from "esbuild";
import { MAX_FILE_BYTES, readTextFile } from "../files/text-file.ts";

/** Texts that take the place of files, and the paths that imports lead to. */
export interface Overlay {
  /** By absolute path. */
  readonly files: Readonly<Record<string, string>>;
  /** For each regular expression, one of `files`. Not for imports within packages. */
  readonly imports: Readonly<Record<string, string>>;
}

export interface Bundled {
  readonly outputFiles: readonly { readonly path: string; readonly text: string }[];
  readonly metafile: Metafile;
  readonly warnings: readonly Message[];
}

const require = createRequire(import.meta.url);

/** esbuild takes plugins only when it is asynchronous, which a process of its own can hide from the caller. */
const WITH_OVERLAY = `
const { esbuild, options, files, imports, loaders } = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
const setup = (build) => {
  for (const [pattern, path] of Object.entries(imports))
    build.onResolve({ filter: new RegExp(pattern) }, ({ importer }) => (importer.includes("node_modules") ? undefined : { path }));
  build.onLoad({ filter: /./ }, ({ path }) => (path in files ? { contents: files[path], loader: loaders[path] } : undefined));
};
require(esbuild).build({ ...options, plugins: [{ name: "overlay", setup }] }).then(
  (result) => ({ ...result, outputFiles: result.outputFiles.map(({ path, text }) => ({ path, text })) }),
  ({ errors }) => ({ errors }),
).then((result) => process.stdout.write(JSON.stringify(result)));`;

const loaderOf = (path: string): string => extname(path).replace(/^\.[cm]?/, "");

function buildOnce(options: BuildOptions, { files, imports }: Overlay): Bundled {
  if (Object.keys(files).length === 0)
    return (require("esbuild") as typeof import("esbuild")).buildSync(options) as Bundled;
  const loaders = Object.fromEntries(Object.keys(files).map((path) => [path, loaderOf(path)]));
  const input = JSON.stringify({ esbuild: require.resolve("esbuild"), options, files, imports, loaders });
  const output = execFileSync(process.execPath, ["-e", WITH_OVERLAY], { input, maxBuffer: 4 * MAX_FILE_BYTES });
  const result = JSON.parse(output.toString()) as Bundled & BuildResult;
  if (result.errors.length > 0) throw Object.assign(new Error("The build failed."), result);
  return result;
}

/** esbuild reads only UTF-8, so a file in UTF-16 is read for it. @throws BuildFailure */
export function runEsbuild(options: BuildOptions, overlay: Overlay = { files: {}, imports: {} }): Bundled {
  try {
    return buildOnce(options, overlay);
  } catch (error) {
    const wide = ((error as Partial<BuildFailure>).errors ?? [])
      .flatMap(({ location }) =>
        location?.lineText.includes("\0") ? join(options.absWorkingDir ?? "", location.file) : [],
      )
      .filter((path) => !(path in overlay.files));
    if (wide.length === 0) throw error;
    const texts = Object.fromEntries(wide.map((path) => [path, readTextFile(path).text]));
    return runEsbuild(options, { ...overlay, files: { ...overlay.files, ...texts } });
  }
}
