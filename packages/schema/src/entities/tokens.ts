import { MAX_ENTITIES_BYTES, MAX_ENTITY_NAME } from "../limits.ts";
import { type Place, SdlError } from "./sdl-error.ts";

export interface Token extends Place {
  readonly kind: "name" | "number" | "string" | "mark" | "end";
  /** A string's is its value. */
  readonly text: string;
}

const TOKEN =
  /([\t ,\ufeff]+|#[^\r\n]*|\r\n?|\n)|([A-Za-z_]\w*)|(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)|([!&():=@[\]{|}])|("""|")/y;
const LINE_END = /\r\n?|\n/g;

/** Where the string that opens with `quote` before `start` ends, its closing quote included. */
function findStringEnd(text: string, start: number, quote: string): number | undefined {
  const stop = quote === '"' ? /\\.|["\r\n]/g : /\\"""|"""/g;
  stop.lastIndex = start;
  let match = stop.exec(text);
  while (match?.[0].startsWith("\\")) match = stop.exec(text);
  return match?.[0] === quote ? stop.lastIndex : undefined;
}

function readString(literal: string, quote: string): string | undefined {
  if (quote === '"') {
    try {
      return JSON.parse(literal.replaceAll("\t", " "));
    } catch {
      return undefined;
    }
  }
  const [first = "", ...rest] = literal.slice(3, -3).replaceAll('\\"""', '"""').split(LINE_END);
  const indents = rest.map((line) => line.search(/[^\t ]/)).filter((indent) => indent >= 0);
  const indent = indents.reduce((least, each) => Math.min(least, each), Number.POSITIVE_INFINITY);
  return [first, ...rest.map((line) => line.slice(indent))].join("\n").trim();
}

/** The last token is of the kind "end". */
export function readTokens(text: string): Token[] {
  if (Buffer.byteLength(text) > MAX_ENTITIES_BYTES) {
    const problem = `The entities take more than ${MAX_ENTITIES_BYTES} bytes, which is the limit.`;
    throw new SdlError({ line: 1, column: 1 }, problem, "Split them between indexers.");
  }
  const tokens: Token[] = [];
  let [position, line, lineStart] = [0, 1, 0];
  while (position < text.length) {
    const place = { line, column: position - lineStart + 1 };
    TOKEN.lastIndex = position;
    const [whole, ignored, name, number, , quote] = TOKEN.exec(text) ?? [];
    if (whole === undefined) {
      const code = text.codePointAt(position) as number;
      const shown = `${JSON.stringify(String.fromCodePoint(code))} (U+${code.toString(16).toUpperCase().padStart(4, "0")})`;
      const hint =
        "Names are made of A-Z, a-z, 0-9 and _, strings take straight double quotes, and comments start with #.";
      throw new SdlError(place, `${shown} cannot stand here.`, hint);
    }
    if (name && name.length > MAX_ENTITY_NAME) {
      throw new SdlError(place, `This name is longer than ${MAX_ENTITY_NAME} characters.`, "Shorten it.");
    }
    const end = quote ? findStringEnd(text, position + quote.length, quote) : position + whole.length;
    const source = text.slice(position, end);
    const value = quote ? end && readString(source, quote) : source;
    if (typeof value !== "string") {
      throw new SdlError(
        place,
        "This string has no end, or a bad escape.",
        `Close it with ${quote}, and write \\ as \\\\.`,
      );
    }
    const kind = quote ? "string" : name ? "name" : number ? "number" : "mark";
    if (!ignored) tokens.push({ ...place, kind, text: value });
    for (const { index, 0: lineEnd } of source.matchAll(LINE_END)) {
      line++;
      lineStart = position + index + lineEnd.length;
    }
    position += source.length;
  }
  return [...tokens, { line, column: position - lineStart + 1, kind: "end", text: "" }];
}
