import { type Scalar, type ScalarName, scalars } from "@forc-index/schema/scalars";
import { type Check, checkStoredScalar, isDecimal, MAX_NUMBER_LENGTH, refuse } from "@forc-index/schema/values";

const MAX_REMEMBERED_HEX = 10_000;
/** A sign takes a place too. */
const MAX_DIGITS = MAX_NUMBER_LENGTH - 1;

function checkInteger(place: string, { family, range }: Scalar): Check {
  const [low, high] = range ?? [1n - 10n ** BigInt(MAX_DIGITS), 10n ** BigInt(MAX_DIGITS) - 1n];
  const wanted = `a ${family}${range ? ` from ${low} to ${high}` : ` of at most ${MAX_DIGITS} digits`}`;
  const most = family === "number" ? Number(high) : -1;
  return (value) => {
    if (typeof value === "bigint" && most < 0 && value >= low && value <= high) return value;
    if (typeof value === "number" && value >>> 0 === value && value <= most) return value >>> 0;
    const whole = typeof value === "bigint" ? value : Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
    if (whole === undefined || whole < low || whole > high) refuse(place, value, wanted);
    return family === "number" ? Number(whole) : whole;
  };
}

/** The same few addresses come again and again, and a regular expression is slow here. */
function checkHex(place: string, { bytes }: Scalar, check: Check): Check {
  const known = new Map<unknown, unknown>();
  return (value) => {
    const remembered = known.get(value);
    if (remembered !== undefined) return remembered;
    const lower = check(value);
    if (!(value as string).startsWith("0x")) refuse(place, value, "hex that starts with 0x");
    if (known.size >= MAX_REMEMBERED_HEX) known.clear();
    if (bytes) known.set(value, lower);
    return lower;
  };
}

/** For a scalar as a handler has it: an integer is never a string, hex has its 0x, a time may be a Date, and a decimal an object. */
export function checkScalar(name: ScalarName, place: string): Check {
  const scalar: Scalar = scalars[name];
  if (scalar.family === "number" || scalar.family === "bigint") return checkInteger(place, scalar);
  const check = checkStoredScalar(name, place);
  if (scalar.family === "decimal") return (value) => check(isDecimal(value) ? value.toFixed() : value);
  if (scalar.family === "hex") return checkHex(place, scalar, check);
  return scalar.family === "time" ? (value) => check(value instanceof Date ? value.toJSON() : value) : check;
}
