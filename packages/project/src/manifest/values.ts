import { dirname, resolve } from "node:path";
import { fromBech32 } from "@forc-index/abi/bech32";
import { UserError } from "@forc-index/errors";
import { MAX_HEIGHT } from "@forc-index/schema";
import { checkName, MAX_BLOCK_HEIGHT } from "../plan/index.ts";
import { keyAt, mistakeAt, type Place, type Reader, within } from "./read-table.ts";

export function readText(value: unknown, place: Place): string {
  if (typeof value !== "string") throw mistakeAt(place, `${keyAt(place)} must be text, in quotes.`);
  if (value.trim() === "") throw mistakeAt(place, `${keyAt(place)} is empty.`, "Give it a value, or remove it.");
  return value.trim();
}

export function readBoolean(value: unknown, place: Place): boolean {
  if (typeof value === "boolean") return value;
  throw mistakeAt(place, `${keyAt(place)} must be true or false, without quotes.`);
}

export function readName(kind: "namespace" | "identifier"): Reader<string> {
  return (value, place) => {
    const name = readText(value, place);
    try {
      checkName(kind, name);
    } catch (error) {
      throw error instanceof UserError ? mistakeAt(place, error.message, error.hint) : error;
    }
    return name;
  };
}

/** As it is written, but for Windows' separators. */
export function readRelativePath(value: unknown, place: Place): string {
  const path = readText(value, place);
  // In "out\release", TOML sees a carriage return.
  if (/\p{Cc}/u.test(path)) throw mistakeAt(place, `${keyAt(place)} holds an escape.`, "Write paths with /.");
  return path.replaceAll("\\", "/");
}

/** Absolute, from the manifest that it is written in. */
export function readPath(value: unknown, place: Place): string {
  return resolve(dirname(place.file.path), readRelativePath(value, place));
}

/** Digits, grouped with underscores or, as the commands print them, with commas. */
export function parseBlockHeight(text: string): number | undefined {
  const height = /^(\d+(_\d+)*|[1-9]\d{0,2}(,\d{3})+)$/.test(text.trim())
    ? Number(text.replace(/[_,]/g, ""))
    : Number.NaN;
  return height <= MAX_HEIGHT ? height : undefined;
}

export function readBlockHeight(value: unknown, place: Place): number {
  const written = typeof value === "number" ? place.file.spell(...place.keys) : undefined;
  // In much of the world, 12.000 is twelve thousand.
  if (written && /\.\d{3}$/.test(written))
    throw mistakeAt(place, `${keyAt(place)} is ${written}, which could mean two heights.`, "Write it in digits alone.");
  const height = ["string", "number"].includes(typeof value) ? parseBlockHeight(String(value)) : undefined;
  if (height !== undefined) return height;
  throw mistakeAt(
    place,
    `${keyAt(place)} is ${typeof value === "string" ? `"${value}"` : String(value)}, which is not a block height.`,
    `Write a whole number from 0 to ${MAX_HEIGHT}, in digits alone.`,
  );
}

/** Released manifests say "no end" with the largest u32. */
export function readEndHeight(value: unknown, place: Place): number {
  const height = Number(String(value).replaceAll("_", ""));
  return Number.isInteger(height) && height > MAX_HEIGHT && height <= MAX_BLOCK_HEIGHT
    ? height
    : readBlockHeight(value, place);
}

export function readNetwork(value: unknown, place: Place): string {
  const name = readText(value, place);
  if (!/:\/\/|^[\w.-]+:\d+|\.[a-z]+\//i.test(name)) return name;
  const hint =
    'Write one such as "mainnet". The operator gives each its node, with `forc index start --fuel-node NAME=URL`.';
  throw mistakeAt(place, "network is a URL, and a name is wanted.", hint);
}

/** Lower-case `0x` hex, if `value` is a contract id in any case, with or without `0x`, or in bech32. */
export function toContractId(value: unknown): string | undefined {
  const digits =
    typeof value === "string" ? /^(?:0x)?([0-9a-f]{64})$/.exec(value.trim().toLowerCase())?.[1] : undefined;
  return digits ? `0x${digits}` : fromBech32(String(value).trim());
}

export function readContractId(value: unknown, place: Place): string {
  const text = readText(value, place);
  const id = toContractId(text);
  if (id) return id;
  if (text === "*") throw mistakeAt(place, '"*" stands for every contract, so it cannot be listed with others.');
  const digits = text.replace(/^0x/i, "");
  const stray = /[^0-9a-f]/iu.exec(digits)?.[0];
  const hexCause = stray ? `\`${stray}\` is not a hex digit` : `it has ${digits.length} hex digits, not 64`;
  const cause = /^fuel1/i.test(text) ? "its bech32 checksum is wrong" : hexCause;
  const hint = "Copy the id that `forc deploy` printed.";
  throw mistakeAt(place, `${keyAt(place)} "${text}" is not a contract id: ${cause}.`, hint);
}

export function readContractIds(value: unknown, place: Place): readonly string[] | "*" {
  const given: unknown[] = Array.isArray(value) ? value : [value];
  if (given.length === 0) throw mistakeAt(place, `${keyAt(place)} lists no contract.`, "Add an id, or remove the key.");
  if (given.length === 1 && readText(given[0], place) === "*") return "*";
  return [...new Set(listOf(readContractId)(value, place))].sort();
}

/** One value without brackets is a list of one. */
export function listOf<Value>(read: Reader<Value>): Reader<readonly Value[]> {
  return (value, place) =>
    Array.isArray(value) ? value.map((item, index) => read(item, within(place, index))) : [read(value, place)];
}
