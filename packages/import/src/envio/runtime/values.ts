export function toBytes(hex: string): Uint8Array {
  return Uint8Array.from({ length: hex.length / 2 - 1 }, (_, place) =>
    Number.parseInt(hex.slice(2 + 2 * place, 4 + 2 * place), 16),
  );
}

export function toJson(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value) || value instanceof Uint8Array) return Array.from(value as unknown[], toJson);
  if (typeof value !== "object" || value === null) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, toJson(part)]));
}

/** bignumber.js's constant for what Postgres does to a number with too many places. */
const HALF_AWAY_FROM_ZERO = 4;

/** Whatever is not a decimal is left for `save` to refuse, with the field's name. */
export function toDecimalText(value: unknown, scale?: number): unknown {
  const decimal = value as { toFixed(places?: number, rounding?: number): string } | undefined;
  if (typeof value !== "object" || !decimal?.toFixed) return value;
  return scale === undefined ? decimal.toFixed() : decimal.toFixed(scale, HALF_AWAY_FROM_ZERO);
}

/** For `@config(precision: …)`. */
export function checkDigits(value: unknown, most: number, field: string): unknown {
  if ((/^-?0*(\d*)/.exec(String(value))?.[1]?.length ?? 0) <= most) return value;
  throw new RangeError(`${field} is ${value}, and its @config allows ${most} digits before the point.`);
}
