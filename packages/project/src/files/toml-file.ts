import { UserError } from "@forc-index/errors";
import { parse, TomlError } from "smol-toml";
import { readTextFile, showPath, type TextFile } from "./text-file.ts";
import { findLine, findSpelling, type KeyPath } from "./toml-layout.ts";

export type TomlTable = Readonly<Record<string, unknown>>;

export interface TomlFile extends TextFile {
  readonly path: string;
  /** The value at a path of keys, if there is one. */
  readonly get: (...keys: KeyPath) => unknown;
  /** A number or the like, as it is written. */
  readonly spell: (...keys: KeyPath) => string | undefined;
  /** Where that value is written, as in `Forc.toml:7`. */
  readonly locate: (...keys: KeyPath) => string;
}

export function readTomlFile(path: string): TomlFile {
  const file = readTextFile(path);
  let data: TomlTable;
  try {
    data = parseToml(file.text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    const source = file.text.split("\n")[error.line - 1]?.trim().slice(0, 120) ?? "";
    throw new UserError(
      `${showPath(path)}:${error.line}: not valid TOML: ${cause}.${source && `\n${source}`}`,
      guessMend(source),
    );
  }
  return {
    ...file,
    path,
    get: (...keys) => keys.reduce<unknown>(child, data),
    spell: (...keys) => findSpelling(file.text, keys),
    locate: (...keys) => `${showPath(path)}:${findLine(file.text, keys)}`,
  };
}

export function parseToml(text: string): TomlTable {
  return parse(text, { integersAsBigInt: "asNeeded" });
}

export function isTable(value: unknown): value is TomlTable {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function child(parent: unknown, key: string | number): unknown {
  return typeof parent === "object" && parent !== null && Object.hasOwn(parent, key)
    ? (parent as TomlTable)[key]
    : undefined;
}

function guessMend(line: string): string | undefined {
  if (/[“”‘’]/.test(line)) return "Use straight quotes.";
  if (/[\u00a0\u200b\ufeff]/.test(line)) return "The line holds an invisible character: type it again.";
  if (line.includes("\r")) return "Save the file with LF or CRLF line ends.";
  if (/".*\\.*"/.test(line)) return "Write paths with / in place of \\.";
  if (/=\s*(?!true|false)[a-z*]/i.test(line)) return "Put text in quotes.";
  return undefined;
}
