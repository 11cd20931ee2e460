import type { LogsReply } from "@forc-index/sdk/management";
import { formatNumber, harmless, paint, type Style } from "./output.ts";

export type LogLine = LogsReply["lines"][number];

export const PAGE_LINES = 200;
const LEVEL_STYLES: Record<LogLine["level"], Style> = { debug: "dim", info: "green", warn: "yellow", error: "red" };

export function formatLine(
  { time, level, deployment, blockHeight, message }: LogLine,
  indexer: string | undefined,
): string {
  const source = [indexer, `deployment ${deployment}`, blockHeight !== null && `block ${formatNumber(blockHeight)}`];
  return [
    paint("dim", harmless(time)),
    paint(LEVEL_STYLES[level] ?? "dim", harmless(level).toUpperCase().padEnd(5)),
    paint("dim", harmless(`${source.filter(Boolean).join(", ")}:`)),
    // Indented, so that no message can pass for a line of its own.
    harmless(message).replaceAll("\n", "\n    "),
  ].join(" ");
}
