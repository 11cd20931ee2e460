import { type ScalarName, scalars } from "../scalars.ts";
import { isUnicodeText, scalarParser } from "./parse-scalar.ts";
import { show } from "./show.ts";

/** In UTF-8. Two of them fit an index's entry even if every byte needs an escape. */
export const MAX_ID_BYTES = 512;
const MAX_JSON_DEPTH = 32;
const MAX_SHOWN = 140;

/**
 * Gives a copy of a value in the one form that Postgres would give it back in, so that a cached row equals a loaded
 * one. @throws TypeError
 */
export type Check = (value: unknown) => unknown;

export function refuse(place: string, value: unknown, wanted: string): never {
  throw new TypeError(`${place} must be ${wanted}, and is ${show(value).slice(0, MAX_SHOWN)}.`);
}

/** Postgres keeps no order of keys, so they are always sorted. */
export function copyJson(value: unknown, place = "A Json value", depth = 0): unknown {
  if (depth > MAX_JSON_DEPTH) refuse(place, value, `nested at most ${MAX_JSON_DEPTH} deep`);
  if (value === null || typeof value === "boolean" || isUnicodeText(value)) return value;
  if (typeof value === "string") refuse(place, value, "Unicode text");
  // Adding zero turns -0 into 0, as JSON would.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (Array.isArray(value)) return Array.from(value, (element) => copyJson(element, place, depth + 1));
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    refuse(place, value, "plain JSON, with bigints written as strings");
  }
  const members = Object.entries(value as object).filter(([, member]) => member !== undefined);
  members.sort(([left], [right]) => (left < right ? -1 : 1));
  return Object.fromEntries(
    members.map(([name, member]) => [copyJson(name, place), copyJson(member, place, depth + 1)]),
  );
}

function trimDecimal(text: string): string {
  const [, sign, whole, fraction = ""] = /^(-?)0*(\d+)(?:\.(\d+))?$/.exec(text) as string[];
  const digits = `${whole}.${fraction}`.replace(/\.?0*$/, "");
  return digits === "0" ? digits : sign + digits;
}

function fitsId(id: string): boolean {
  if (id.length * 3 <= MAX_ID_BYTES) return true;
  return id.length <= MAX_ID_BYTES && encodeURI(id).replace(/%../g, "%").length <= MAX_ID_BYTES;
}

/** For a scalar of an entity, in the form of a reply. `place` names it in errors. */
export function checkStoredScalar(name: ScalarName, place: string): Check {
  const parse = scalarParser(name, (value, wanted) => refuse(place, value, wanted));
  const { family } = scalars[name];
  if (family === "json")
    return (value) => copyJson(value ?? refuse(place, value, "a Json value other than null"), place);
  if (family === "decimal") return (value) => trimDecimal(parse(value) as string);
  if (name !== "ID" && name !== "UID") return parse;
  return (value) =>
    fitsId(parse(value) as string) ? value : refuse(place, value, `at most ${MAX_ID_BYTES} bytes long`);
}
