import { UserError } from "@forc-index/errors";

/** As with cargo, stdout holds a command's result and stderr all that is said along the way. */

const VERB_WIDTH = 12;
const STYLES = { bold: "1", dim: "2", red: "1;31", green: "1;32", yellow: "1;33", cyan: "1;36" } as const;

export type Style = keyof typeof STYLES;

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return isTerminal(stream) && !process.env.NO_COLOR ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

/** Spells out every character that could drive a terminal or reorder its text. Tabs and line feeds stay. */
export function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu, escapeCharacter);
}

/** A verb, aligned to the right, and its message. Further lines are indented, so that none can pass for our own. */
export function formatStatus(verb: string, message: string, style: Style, stream: NodeJS.WriteStream): string {
  const text = harmless(message).replaceAll("\n", `\n${" ".repeat(VERB_WIDTH + 1)}`);
  return `${paint(style, harmless(verb).padStart(VERB_WIDTH), stream)} ${text}`;
}

/** @example printStatus("Deployed", "acme/amm") */
export function printStatus(verb: string, message: string, style: Style = "green"): void {
  process.stderr.write(`${formatStatus(verb, message, style, process.stderr)}\n`);
}

export function printWarning(message: string): void {
  printNote("warning", "yellow", message);
}

/** A user's mistake gets its message and hint. Anything else is our fault, and gets its stack trace. */
export function printError(error: unknown): void {
  if (error instanceof UserError) {
    printNote("error", "red", error.message);
    if (error.hint) printNote("help", "cyan", error.hint);
  } else {
    printNote("error", "red", error instanceof Error ? (error.stack ?? error.message) : String(error));
  }
}

/** A line of the result, as it is: pass text from elsewhere through `harmless` first. */
export function printLine(text = ""): void {
  process.stdout.write(`${text}\n`);
}

/** A line of the result that is aligned with the status lines. */
export function printField(label: string, text: string, style: Style = "bold"): void {
  printLine(formatStatus(label, text, style, process.stdout));
}

export function printJson(value: unknown, { compact = false }: { compact?: boolean } = {}): void {
  printLine(harmless(JSON.stringify(value, null, compact ? undefined : 2)));
}

/** @example counted(1200, "row") === "1,200 rows" */
export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatNumber(value: number): string {
  return value.toLocaleString("en-US");
}

function printNote(label: string, style: Style, message: string): void {
  const text = harmless(message).replaceAll("\n", `\n${" ".repeat(label.length + 2)}`);
  process.stderr.write(`${paint(style, `${label}:`, process.stderr)} ${text}\n`);
}

/** JSON's own escape, so that JSON keeps its meaning. */
function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
