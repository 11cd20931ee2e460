import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import { type Scalar, type ScalarName, scalars } from "@forc-index/schema";

const MAX_DIGITS = 1000;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:T(?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d{1,3}0*)?)?(?:Z|[+-]\d\d:\d\d))?$/;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const LONE_SURROGATE = /\p{Surrogate}/u;

function refuse(name: ScalarName, input: unknown, wanted: string): never {
  const shown = typeof input === "bigint" ? String(input) : String(JSON.stringify(input));
  const brief = shown.length > 140 ? `${shown.slice(0, 140)}…` : shown;
  throw new UserError(`${brief} is not a valid ${name}.`, `Give ${wanted}.`);
}

function digitsOf(name: ScalarName, input: unknown, pattern: RegExp, wanted: string): string {
  if (typeof input === "number" && Number.isInteger(input) && !Number.isSafeInteger(input)) {
    refuse(name, input, "it as a string, since a JSON number this large may have lost digits");
  }
  const text = typeof input === "string" || typeof input === "bigint" || Number.isSafeInteger(input) ? `${input}` : "";
  return text.length <= MAX_DIGITS && pattern.test(text) ? text : refuse(name, input, wanted);
}

function readInteger(name: ScalarName, input: unknown): bigint {
  const value = BigInt(digitsOf(name, input, /^-?\d+$/, "a whole number in decimal digits"));
  const { range }: Scalar = scalars[name];
  if (range && (value < range[0] || value > range[1])) refuse(name, input, `a number from ${range[0]} to ${range[1]}`);
  return value;
}

function readHex(name: ScalarName, input: unknown): string {
  const { bytes }: Scalar = scalars[name];
  const digits = typeof input === "string" ? /^(?:0x)?([0-9a-f]*)$/i.exec(input)?.[1] : undefined;
  if (digits === undefined || input === "" || (bytes ? digits.length !== bytes * 2 : digits.length % 2 === 1)) {
    refuse(name, input, `a string of 0x and ${bytes ? bytes * 2 : "an even number of"} hex digits`);
  }
  return `0x${digits.toLowerCase()}`;
}

function readTime(name: ScalarName, input: unknown): string {
  const day = typeof input === "string" ? ISO_TIME.exec(input)?.[1] : undefined;
  const time = day === undefined ? null : new Date(String(input)).toJSON();
  // Date would read February 30 as a day in March.
  if (!time || !/^(?!0000)\d/.test(time) || !new Date(String(day)).toJSON()?.startsWith(String(day))) {
    refuse(name, input, 'a day or a time with its zone, to the millisecond at most, such as "2025-01-31T12:00:00Z"');
  }
  return time;
}

/** What a user gave for a scalar, in the one form that replies use. Anything that would not stay exact is refused. */
export function readScalarInput(name: ScalarName, input: unknown): Value {
  switch (scalars[name].family) {
    case "boolean":
      return typeof input === "boolean" ? input : refuse(name, input, "true or false");
    case "number":
      return Number(readInteger(name, input));
    case "bigint":
      return String(readInteger(name, input));
    case "decimal":
      return digitsOf(name, input, /^-?\d+(\.\d+)?$/, 'a string such as "1.5"');
    case "hex":
      return readHex(name, input);
    case "time":
      return readTime(name, input);
    case "uuid":
      if (typeof input === "string" && UUID.test(input)) return input.toLowerCase();
      return refuse(name, input, "32 hex digits in groups of 8-4-4-4-12");
    case "json":
      return input as Value;
    default:
      return typeof input === "string" && !LONE_SURROGATE.test(input) ? input : refuse(name, input, "Unicode text");
  }
}
