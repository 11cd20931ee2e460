// Postgres cannot hold NUL in text or jsonb. We store it as \x01\x01, and \x01 as \x01\x02, which keeps strings
// distinct and in the same order.

export function escapeText(text: string): string {
  if (!text.includes("\x00") && !text.includes("\x01")) return text;
  return text.replaceAll("\x01", "\x01\x02").replaceAll("\x00", "\x01\x01");
}

export function unescapeText(stored: string): string {
  if (!stored.includes("\x01")) return stored;
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are the escape
  return stored.replace(/\x01([\x01\x02])/g, (_, code: string) => (code === "\x01" ? "\x00" : "\x01"));
}

function mapStrings(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === "string") return change(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change));
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [change(key), mapStrings(item, change)]));
}

/** A value as the JSON text to store. */
export function escapeJson(value: unknown): string {
  const text = JSON.stringify(value);
  return text.includes("\\u000") ? JSON.stringify(mapStrings(value, escapeText)) : text;
}

/** The value that parsed, stored JSON stands for. */
export function unescapeJson(stored: unknown): unknown {
  return mapStrings(stored, unescapeText);
}
