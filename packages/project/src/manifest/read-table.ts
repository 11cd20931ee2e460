import { suggest, UserError } from "@forc-index/errors";
import { isTable, type TomlFile } from "../files/toml-file.ts";
import type { KeyPath } from "../files/toml-layout.ts";

/** Where a value is written. */
export interface Place {
  readonly file: TomlFile;
  readonly keys: KeyPath;
}

export interface Setting<Value> {
  readonly value: Value;
  readonly place: Place;
}

/** Cleans a value up, or throws `mistakeAt` its place. */
export type Reader<Value> = (value: unknown, place: Place) => Value;

export type SettingsOf<Readers> = {
  readonly [Key in keyof Readers]?: Readers[Key] extends Reader<infer Value> ? Setting<Value> : never;
};

export function locate({ file, keys }: Place): string {
  return file.locate(...keys);
}

export function mistakeAt(place: Place, message: string, hint?: string): UserError {
  return new UserError(`${locate(place)}: ${message}`, hint);
}

export function within(place: Place, key: string | number): Place {
  return { file: place.file, keys: [...place.keys, key] };
}

/** The key that a value, or the list that holds it, is written under. */
export function keyAt(place: Place): string {
  return String(place.keys.findLast((key) => typeof key === "string"));
}

/** Reads each key, in snake or kebab case, with the reader of that name. */
export function readTable<Readers extends Record<string, Reader<unknown>>>(
  table: unknown,
  place: Place,
  readers: Readers,
): SettingsOf<Readers> {
  if (!isTable(table)) throw mistakeAt(place, `${keyAt(place)} must be a table of keys.`);
  const settings: Record<string, Setting<unknown>> = {};
  for (const [written, value] of Object.entries(table)) {
    const key = written.replaceAll("-", "_");
    const here = within(place, written);
    const read = Object.hasOwn(readers, key) ? readers[key] : undefined;
    if (!read) {
      const known = Object.keys(readers);
      const near = suggest(key, known);
      throw mistakeAt(
        here,
        `unknown key \`${written}\`.`,
        near ? `Did you mean \`${near}\`?` : `The keys here are ${known.join(", ")}.`,
      );
    }
    const earlier = settings[key];
    if (earlier) throw mistakeAt(here, `${key} is already set at ${locate(earlier.place)}.`, "Remove one of the two.");
    settings[key] = { value: read(value, here), place: here };
  }
  return settings as SettingsOf<Readers>;
}
