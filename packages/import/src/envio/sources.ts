import { existsSync, readdirSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { isFile, NODE_MODULES, readTextFile, showPath } from "@forc-index/project";
import type { Findings } from "../findings.ts";
import { type Config, toPath } from "./config.ts";

/** One of the project's own files, with its comments blanked. */
export interface Source {
  readonly path: string;
  readonly code: string;
}

/** What our module stands in for. Both esbuild and JavaScript read it. */
export const ENVIO_MODULES = "^(envio|generated|(\\.\\./)+generated|\\./generated)(/(index(\\.js)?|src/.*))?$";
/** `build` has read .env already. */
export const DOTENV_MODULES = "^dotenv(/config)?$";

const CODE_FILE = /(?<!\.d)\.[cm]?[jt]s$/;
const ENDINGS = ["", ".ts", ".js", ".mts", ".cts", ".mjs", ".cjs", "/index.ts", "/index.js"];
const STRING_OR_COMMENT = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[\s\S]|[^`\\])*`|\/\/.*|\/\*[\s\S]*?\*\//g;
const IMPORT = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;
const OUTSIDE_MODULES =
  /^(node:)?(https?|http2|net|tls|dns|dgram|fs|child_process|worker_threads|axios|node-fetch|cross-fetch|got|ky|undici|superagent|ws|graphql-request|pg|postgres|redis|ioredis|mongodb|amqplib|kafkajs|@supabase\/.*|@aws-sdk\/.*)(\/|$)/;
const OUTSIDE_CALLS =
  /(?<![\w.$])(?:(?:globalThis\.)?fetch|set(?:Timeout|Interval)|(?:experimental_)?createEffect|createPublicClient|new (?:WebSocket|(?:\w+\.)*\w*Provider)|Provider\.create)(?=\s*\()/g;

const blank = (text: string): string => text.replace(/[^\n]/g, " ");
const placeOf = ({ path, code }: Source, offset: number): string =>
  `${showPath(path)}:${code.slice(0, offset).split("\n").length}`;

export function readSource(path: string): Source {
  return {
    path,
    code: readTextFile(path).text.replace(STRING_OR_COMMENT, (text) => (text.startsWith("/") ? blank(text) : text)),
  };
}

export const importsOf = ({ code }: Source): string[] => [...code.matchAll(IMPORT)].map(([, name]) => name as string);

export function listCodeFiles(folder: string): string[] {
  const names = existsSync(folder) && !isFile(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return names
    .filter((name) => CODE_FILE.test(name) && !name.split(sep).includes("node_modules"))
    .sort()
    .map((name) => join(folder, name));
}

const findFile = (path: string): string | undefined =>
  [...ENDINGS.map((ending) => path + ending), path.replace(/js$/, "ts")].find(isFile);

/** The files that Envio would load. */
export function findHandlerFiles({ folder, handlerFolder, contracts }: Config): string[] {
  const named = contracts.flatMap(({ handler }) => {
    const written = handler.text();
    if (written === undefined) return [];
    if (/\.(res|bs\.m?js|res\.m?js)$/.test(written))
      return handler.refuse("this handler is in ReScript.", "Write it in TypeScript or JavaScript.") ?? [];
    return (
      findFile(resolve(folder, toPath(written))) ??
      handler.refuse(`there is no file ${written}.`, "Correct the path.") ??
      []
    );
  });
  const found = handlerFolder ? listCodeFiles(handlerFolder).filter((path) => !/[._](test|spec)\.\w+$/.test(path)) : [];
  return [...new Set([...named, ...found])];
}

/** Those files, and the project's own that they import. */
export function readSources(handlerFiles: readonly string[]): Source[] {
  const paths = new Set(handlerFiles);
  const sources: Source[] = [];
  for (const path of paths) {
    const source = readSource(path);
    sources.push(source);
    for (const name of importsOf(source).filter(
      (each) => each.startsWith(".") && !new RegExp(ENVIO_MODULES).test(each),
    )) {
      const found = findFile(resolve(dirname(path), name));
      if (found && CODE_FILE.test(found)) paths.add(found);
    }
  }
  return sources;
}

/** Every run must give the same rows, so handlers reach nothing outside. */
export function refuseOutsideCalls(source: Source, findings: Findings): void {
  const mend =
    "Do that in a program of your own that follows the indexer, or put the data in a file that the handler imports.";
  for (const { 1: name = "", index } of source.code.matchAll(IMPORT)) {
    const isTypeOnly = /\bimport\s+type\b[^;"']*$/.test(source.code.slice(Math.max(index - 500, 0), index));
    if (OUTSIDE_MODULES.test(name) && !NODE_MODULES.includes(name) && !isTypeOnly)
      findings.refuse(placeOf(source, index), `${name} reaches outside, which handlers cannot.`, mend);
  }
  const withoutStrings = source.code.replace(STRING_OR_COMMENT, blank);
  for (const { 0: call, index } of withoutStrings.matchAll(OUTSIDE_CALLS))
    findings.refuse(placeOf(source, index), `${call} waits for something outside, which handlers cannot.`, mend);
}

/** It may say yes wrongly, which costs only time. */
export const mayUseWildcards = ({ code }: Source): boolean => /\bwildcard\b["']?\s*(:(?!\s*false\b)|[,}])/.test(code);

/** The names that the code looks up in `process.env`. */
export function findVariableNames({ code }: Source): string[] {
  const direct = [...code.matchAll(/process\.env(?:\??\.(\w+)|\[["'](\w+)["']\])/g)].map(
    ([, first, second]) => first ?? second ?? "",
  );
  const listed = [...code.matchAll(/\{([^{}]*)\}\s*=\s*process\.env\b/g)].flatMap(
    ([, list = ""]) => list.match(/(?<=(?:^|,)\s*)\w+/g) ?? [],
  );
  return code.includes("process.env") ? [...direct, ...listed, ...(code.match(/\bENVIO_\w+/g) ?? [])] : [];
}
