import type { Item } from "../runtime/index.ts";

type Path = readonly string[];

/** How an id was made from an event: pieces of fixed text, and the paths of values. */
export type IdPattern = readonly (string | Path)[];

const MAX_VALUES = 200;

function listValues(value: unknown, path: Path, found: [string, Path][]): void {
  if (found.length >= MAX_VALUES || value === null || value === "") return;
  if (typeof value !== "object") found.push([String(value), path]);
  else for (const [name, part] of Object.entries(value)) listValues(part, [...path, name], found);
}

/** Handlers mostly make ids by joining an event's values, so one id tells which the rest of the batch will load. */
export function findPattern(id: string, [, meta, payload]: Item): IdPattern {
  const values: [string, Path][] = [];
  listValues(payload, ["2"], values);
  listValues(meta, ["1"], values);
  values.sort(([left], [right]) => right.length - left.length);
  const isWordAt = (place: number): boolean => /[0-9a-z]/i.test(id[place] ?? "");
  const pattern: (string | Path)[] = [];
  for (let place = 0; place < id.length; ) {
    // A short value that is only part of a number or a word is there by chance.
    const [text, path] = values.find(
      ([value]) => id.startsWith(value, place) && (value.length > 8 || !isWordAt(place + value.length)),
    ) ?? [/^(?:\d+|.)/su.exec(id.slice(place))?.[0] as string];
    pattern.push(path ?? text);
    place += text.length;
  }
  return pattern;
}

export function applyPattern(pattern: IdPattern, item: Item): string {
  const read = (path: Path): unknown => path.reduce((value: unknown, name) => Object(value)[name], item);
  return pattern.map((part) => (typeof part === "string" ? part : read(part))).join("");
}
