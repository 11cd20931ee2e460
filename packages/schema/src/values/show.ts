const MAX_DEPTH = 6;

/** A `Decimal`, or a number of bignumber.js or decimal.js. */
export function isDecimal(value: unknown): value is { toFixed(): string } {
  return typeof value === "object" && value !== null && "toFixed" in value && "isNaN" in value;
}

/** A value as a log line or an error message shows it. */
export function show(value: unknown, depth = 0): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "[Function]";
  if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
  if (isDecimal(value)) return value.toString();
  if (value instanceof Date) return value.toJSON();
  if (depth >= MAX_DEPTH) return "…";
  if (Symbol.iterator in value) {
    return `[${Array.from(value as Iterable<unknown>, (element) => show(element, depth + 1)).join(", ")}]`;
  }
  const members = Object.entries(value).map(([name, member]) => `${name}: ${show(member, depth + 1)}`);
  return members.length === 0 ? "{}" : `{ ${members.join(", ")} }`;
}
