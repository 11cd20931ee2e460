import { realpathSync } from "node:fs";
import { join, sep } from "node:path";
import { suggest, UserError } from "@forc-index/errors";
import { API_NAMES, LATER_API_NAMES, type Layout, STRICT_MARK } from "@forc-index/handlers/api";
import type { BuildFailure, BuildOptions, Message } from "esbuild";
import type { BundledHandlers } from "../bundle.ts";
import { isFile, readTextFile, showPath } from "../files/text-file.ts";
import { type Overlay, runEsbuild } from "./run-esbuild.ts";

const GENERATED = "forc-index/generated";
const TESTING = "forc-index/testing";
/** The engines supply these. */
export const NODE_MODULES: readonly string[] = ["buffer", "crypto", "util"].flatMap((name) => [name, `node:${name}`]);
/** What esbuild writes for `**`, which the two engines would round differently. `Math.pow` is the same in both. */
const POWER = /^var (__pow\d*) = Math\.pow;$/m;
const POWER_OF_ANY = 'var $1 = (a, b) => typeof a === "bigint" || typeof b === "bigint" ? a ** b : Math.pow(a, b);';
const COUNTING_IDS = /^import \{[^}]*\b(v[167]|uniqueId)\b[^}]*\} from ["'](?:uuid|lodash(?:-es)?)["']/gm;
const NAMED_IMPORTS = /^import \{([^}]*)\} from "forc-index\/generated";$/gm;
/** A line of the user's that keeps something from one event to the next. */
const MODULE_STATE =
  /^(?:export )?(?:(?:let|var) (\w+)|const (\w+)\b[^=\n]*= (?:new (?:Map|Set)(?:<.*>)?\(\)|\[\]|\{\});?\r?$)/gm;

export interface ScriptRequest {
  /** The project's. Every path in the result is relative to it. */
  readonly folder: string;
  readonly entry: string;
  readonly layout: Layout;
  readonly testing?: boolean;
  /** With it, `entry` is one of the overlay's imports. */
  readonly overlay?: Overlay;
  /** Expressions to replace, as for esbuild. */
  readonly define?: Readonly<Record<string, string>>;
}

export interface Script extends BundledHandlers {
  /** The files that went into it. */
  readonly inputs: readonly string[];
  readonly warnings: readonly string[];
}

function describe(folder: string, { location, text }: Message): string {
  return location ? `${showPath(join(folder, location.file))}:${location.line}:${location.column + 1}: ${text}` : text;
}

function checkImports(moduleCode: string, entry: string, { entities }: Layout): void {
  const offered = [...API_NAMES, ...LATER_API_NAMES, ...entities.map(({ name }) => name)];
  for (const [, list = ""] of moduleCode.matchAll(NAMED_IMPORTS)) {
    const names = list.split(",").map((each) => each.trim().split(" ")[0] as string);
    const unknown = names.find((name) => name && !offered.includes(name));
    if (unknown === undefined) continue;
    const meant = suggest(unknown, offered);
    throw new UserError(
      `${showPath(entry)}: ${GENERATED} has no ${unknown}.`,
      meant ? `Did you mean ${meant}?` : "To save it, declare it as an entity. To handle it, use `on`.",
    );
  }
}

function findModuleState(path: string): string[] {
  if (!/\.[cm]?[jt]s$/.test(path) || path.split(sep).includes("node_modules") || !isFile(path)) return [];
  const { text } = readTextFile(path);
  const warn = (pattern: RegExp, describe: (name: string) => string): string[] =>
    [...text.matchAll(pattern)].map(({ 1: first, 2: second, index }) => {
      return `${showPath(path)}:${text.slice(0, index).split("\n").length}: ${describe((first ?? second) as string)}`;
    });
  return [
    ...warn(MODULE_STATE, (name) => `${name} can be reset between any two blocks. Keep what must last in an entity.`),
    ...warn(
      COUNTING_IDS,
      (name) => `${name} counts its calls, and a restart resets the count. Use uuid's v4, or hashId.`,
    ),
  ];
}

/** One script of a file and all that it imports. The same files give the same bytes wherever they lie. */
export function bundleScript({ folder: givenFolder, entry, layout, testing, overlay, define }: ScriptRequest): Script {
  const folder = realpathSync(givenFolder);
  const options = {
    absWorkingDir: folder,
    entryPoints: [overlay ? entry : realpathSync(entry)],
    define,
    outfile: "handlers.js",
    bundle: true,
    write: false,
    // Packages' builds for browsers need nothing of Node's, and keep no pool of random bytes from one call to the next.
    platform: "browser",
    mainFields: ["browser", "module", "main"],
    supported: { "exponent-operator": false },
    target: "es2023",
    external: [GENERATED, ...(testing ? [TESTING] : []), ...NODE_MODULES],
    // Otherwise one in a folder above the project would have a say.
    tsconfigRaw: {},
    logLevel: "silent",
  } satisfies BuildOptions;
  try {
    const { outputFiles, metafile, warnings } = runEsbuild(
      {
        ...options,
        format: "cjs",
        sourcemap: "external",
        sourcesContent: false,
        metafile: true,
      },
      overlay,
    );
    if (!overlay) checkImports(runEsbuild({ ...options, format: "esm" }).outputFiles[0]?.text ?? "", entry, layout);
    const textOf = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text as string;
    const inputs = Object.keys(metafile.inputs).map((path) => join(folder, path));
    return {
      code: textOf(".js").replace(POWER, POWER_OF_ANY) + STRICT_MARK,
      sourceMap: JSON.stringify(JSON.parse(textOf(".map"))),
      inputs,
      warnings: [...warnings.map((warning) => describe(folder, warning)), ...inputs.flatMap(findModuleState)],
    };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors?.length) throw error;
    throw new UserError(
      errors.map((each) => describe(folder, each)).join("\n"),
      errors.some(({ text }) => text.startsWith("Could not resolve"))
        ? `Handlers can import ${GENERATED}, their own files, installed packages, and of Node's only buffer, crypto and util.`
        : undefined,
    );
  }
}
