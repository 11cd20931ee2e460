import { type Scalar, type ScalarName, scalars } from "@forc-index/schema/scalars";
import { MAX_JSON_DEPTH } from "./limits.ts";
import { show } from "./show.ts";

/** Gives a value in the one form that Postgres would give it back in, so that a cached row equals a loaded one. */
export type Check = (value: unknown) => unknown;

const MAX_SHOWN = 140;
const MAX_REMEMBERED_HEX = 10_000;
const MAX_ID_BYTES = 512;
const MAX_DIGITS = 999;
const ISO_TIME = /^(?!0000)(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d{1,3})?)?(Z|[+-]\d\d:\d\d))?$/;

export function refuse(place: string, value: unknown, wanted: string): never {
  throw new TypeError(`${place} must be ${wanted}, and is ${show(value).slice(0, MAX_SHOWN)}.`);
}

/** Postgres keeps no order of keys, so they are always sorted. */
export function copyJson(value: unknown, place = "A Json value", depth = 0): unknown {
  if (depth > MAX_JSON_DEPTH) refuse(place, value, `nested at most ${MAX_JSON_DEPTH} deep`);
  if (value === null || typeof value === "boolean" || typeof value === "string") return value;
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (Array.isArray(value)) return Array.from(value, (element) => copyJson(element, place, depth + 1));
  if (Object.prototype.toString.call(value) !== "[object Object]") {
    refuse(place, value, "plain JSON, with bigints written as strings");
  }
  const members = Object.entries(value as object).filter(([, member]) => member !== undefined);
  members.sort(([left], [right]) => (left < right ? -1 : 1));
  return Object.fromEntries(members.map(([name, member]) => [name, copyJson(member, place, depth + 1)]));
}

function checkInteger(place: string, { family, range }: Scalar): Check {
  const [low, high] = range ?? [1n - 10n ** BigInt(MAX_DIGITS), 10n ** BigInt(MAX_DIGITS) - 1n];
  const wanted = `a ${family}${range ? ` from ${low} to ${high}` : ` of at most ${MAX_DIGITS} digits`}`;
  const most = family === "number" ? Number(high) : -1;
  return (value) => {
    if (typeof value === "number" && value >>> 0 === value && value <= most) return value >>> 0;
    const whole = typeof value === "bigint" ? value : Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
    if (whole === undefined || whole < low || whole > high) refuse(place, value, wanted);
    return family === "number" ? Number(whole) : whole;
  };
}

function checkHex(place: string, bytes: number | undefined): Check {
  const known = new Map<unknown, string>();
  return (value) => {
    const remembered = known.get(value);
    if (remembered !== undefined) return remembered;
    const isHex = typeof value === "string" && /^0x[0-9a-fA-F]*$/.test(value);
    if (!isHex || (bytes ? value.length !== 2 + 2 * bytes : value.length % 2 === 1)) {
      refuse(place, value, `0x and ${bytes ? 2 * bytes : "an even number of"} hex digits`);
    }
    const lower = value.toLowerCase();
    if (known.size >= MAX_REMEMBERED_HEX) known.clear();
    if (bytes) known.set(value, lower);
    return lower;
  };
}

function checkText(place: string, maxBytes: number): Check {
  return (value) => {
    if (typeof value !== "string" || !(value as unknown as { isWellFormed(): boolean }).isWellFormed()) {
      refuse(place, value, "a string of Unicode text");
    }
    if (value.length * 3 > maxBytes && encodeURI(value).replace(/%../g, "%").length > maxBytes) {
      refuse(place, value, `at most ${maxBytes} bytes long`);
    }
    return value;
  };
}

function checkDecimal(place: string, value: unknown): string {
  const text = typeof value === "string" || typeof value === "bigint" || Number.isSafeInteger(value) ? `${value}` : "";
  const [, sign, whole, fraction = ""] = /^(-?)0*(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || text.length > MAX_DIGITS)
    refuse(place, value, 'a decimal number in a string, such as "1.5"');
  const digits = `${whole}.${fraction}`.replace(/\.?0*$/, "");
  return digits === "0" ? digits : sign + digits;
}

function checkTime(place: string, value: unknown): string {
  const text = value instanceof Date ? value.toJSON() : value;
  const day = typeof text === "string" ? ISO_TIME.exec(text)?.[1] : undefined;
  const time = day && new Date(day).toJSON()?.startsWith(day) && new Date(text as string).toJSON();
  return time || refuse(place, value, 'a Date, or a time with its zone such as "2025-01-31T12:00:00Z"');
}

export function checkScalar(name: ScalarName, place: string): Check {
  const scalar: Scalar = scalars[name];
  switch (scalar.family) {
    case "boolean":
      return (value) => (typeof value === "boolean" ? value : refuse(place, value, "true or false"));
    case "number":
    case "bigint":
      return checkInteger(place, scalar);
    case "hex":
      return checkHex(place, scalar.bytes);
    case "decimal":
      return (value) => checkDecimal(place, value);
    case "time":
      return (value) => checkTime(place, value);
    case "json":
      return (value) => copyJson(value, place);
    case "uuid":
      return (value) =>
        typeof value === "string" && /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value)
          ? value.toLowerCase()
          : refuse(place, value, "a UUID");
    default:
      return checkText(place, name === "String" ? Infinity : MAX_ID_BYTES);
  }
}
