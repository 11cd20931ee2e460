import type { Value } from "@forc-index/abi";
import { type Scalar, type ScalarName, scalars } from "../scalars.ts";

/** Of a number's text, with its sign and point. */
export const MAX_NUMBER_LENGTH = 1000;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d{1,3}0*)?)?(?:Z|[+-]\d\d:\d\d))?$/;
/** As replies write it, on a day that every month has. */
const PLAIN_TIME = /^2\d\d\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d\d\dZ$/;
const PLAIN_WHOLE = /^(?:0|[1-9]\d*)$/;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** Throws the caller's kind of error. `wanted` reads well after "Give" and after "must be". */
export type Refuse = (input: unknown, wanted: string) => never;

function digitsOf(input: unknown, pattern: RegExp, wanted: string, refuse: Refuse): string {
  if (typeof input === "number" && Number.isInteger(input) && !Number.isSafeInteger(input)) {
    refuse(input, "the digits as a string, since a JSON number this large may have lost digits");
  }
  const text = typeof input === "string" || typeof input === "bigint" || Number.isSafeInteger(input) ? `${input}` : "";
  return text.length <= MAX_NUMBER_LENGTH && pattern.test(text) ? text : refuse(input, wanted);
}

function parseInteger({ range }: Scalar, input: unknown, refuse: Refuse): bigint {
  const value = BigInt(digitsOf(input, /^-?\d+$/, "a whole number in decimal digits", refuse));
  if (range && (value < range[0] || value > range[1])) refuse(input, `a number from ${range[0]} to ${range[1]}`);
  return value;
}

function parseHex({ bytes }: Scalar, input: unknown, refuse: Refuse): string {
  const digits = typeof input === "string" ? /^(?:0[xX])?([0-9a-fA-F]*)$/.exec(input)?.[1] : undefined;
  if (digits === undefined || input === "" || (bytes ? digits.length !== bytes * 2 : digits.length % 2 === 1)) {
    refuse(input, `a string of 0x and ${bytes ? bytes * 2 : "an even number of"} hex digits`);
  }
  return `0x${digits.toLowerCase()}`;
}

/** Most times that handlers save are their block's, so the same one comes again and again. */
let lastTime = "1970-01-01T00:00:00.000Z";

function parseTime(input: unknown, refuse: Refuse): string {
  if (input === lastTime) return lastTime;
  if (typeof input === "string" && PLAIN_TIME.test(input)) {
    lastTime = input;
    return input;
  }
  const day = typeof input === "string" ? ISO_TIME.exec(input)?.[1] : undefined;
  const time = day === undefined ? null : new Date(String(input)).toJSON();
  // Date would read February 30 as a day in March.
  if (!time || !/^(?!0000)\d/.test(time) || !new Date(String(day)).toJSON()?.startsWith(String(day))) {
    refuse(input, 'a day or a time with its zone, to the millisecond at most, such as "2025-01-31T12:00:00Z"');
  }
  lastTime = time;
  return time;
}

export function isUnicodeText(input: unknown): input is string {
  return typeof input === "string" && (input as unknown as { isWellFormed(): boolean }).isWellFormed();
}

/** Reads a scalar into the one form that replies use. Anything that would not stay exact is refused. */
export function scalarParser(name: ScalarName, refuse: Refuse): (input: unknown) => Value {
  const scalar: Scalar = scalars[name];
  switch (scalar.family) {
    case "boolean":
      return (input) => (typeof input === "boolean" ? input : refuse(input, "true or false"));
    case "number": {
      const most = Number(scalar.range?.[1]);
      return (input) =>
        typeof input === "number" && input >>> 0 === input && input <= most
          ? input >>> 0
          : Number(parseInteger(scalar, input, refuse));
    }
    case "float":
      // Adding zero turns -0 into 0, as JSON would.
      return (input) => (Number.isFinite(input) ? (input as number) + 0 : refuse(input, "a finite number"));
    case "bigint": {
      // Most are written as they should be, and have too few digits to be out of range.
      const digits = scalar.range ? String(scalar.range[1]).length : MAX_NUMBER_LENGTH;
      return (input) =>
        typeof input === "string" && input.length < digits && PLAIN_WHOLE.test(input)
          ? input
          : String(parseInteger(scalar, input, refuse));
    }
    case "decimal":
      return (input) => digitsOf(input, /^-?\d+(\.\d+)?$/, 'a string such as "1.5"', refuse);
    case "hex":
      return (input) => parseHex(scalar, input, refuse);
    case "time":
      return (input) => parseTime(input, refuse);
    case "uuid":
      return (input) =>
        typeof input === "string" && UUID.test(input)
          ? input.toLowerCase()
          : refuse(input, "32 hex digits in groups of 8-4-4-4-12");
    case "json":
      return (input) => input as Value;
    default:
      return (input) => (isUnicodeText(input) ? input : refuse(input, "Unicode text"));
  }
}
