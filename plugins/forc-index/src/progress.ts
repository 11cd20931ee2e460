import { formatNumber, formatStatus, isTerminal, printStatus } from "./output.ts";

const SPEED_WINDOW_MS = 10_000;
const PLAIN_LINE_INTERVAL_MS = 5_000;
const BAR_WIDTH = 20;

export interface Position {
  /** The first and last blocks to index, and the last one indexed. */
  readonly first: number;
  readonly last: number;
  readonly indexed: number;
  /** The service knows when a slower source is still to come. */
  readonly secondsLeft?: number | null;
}

export interface Progress {
  update(position: Position): void;
  /** Makes room for another line. */
  clear(): void;
}

export function fractionDone({ first, last, indexed }: Position): number {
  return last < first ? 0 : Math.min(1, Math.max(0, (indexed - first + 1) / (last - first + 1)));
}

/** A bar that redraws itself on a terminal, and an occasional plain line elsewhere. */
export function createProgress(name: string, verb = "Indexing"): Progress {
  const stream = process.stderr;
  const samples: { time: number; indexed: number }[] = [];
  let lastLine = { time: -Infinity, text: "" };

  function measureSpeed(time: number, { first, indexed }: Position): number {
    samples.push({ time, indexed: Math.max(indexed, first - 1) });
    while ((samples[1]?.time ?? time) < time - SPEED_WINDOW_MS) samples.shift();
    const [oldest, newest] = [samples[0], samples.at(-1)];
    return oldest && newest && time > oldest.time
      ? ((newest.indexed - oldest.indexed) * 1000) / (time - oldest.time)
      : 0;
  }

  return {
    update(position) {
      const time = performance.now();
      const text = describeProgress(position, measureSpeed(time, position));
      if (isTerminal(stream)) {
        // A line that wraps cannot be redrawn. The verb takes 13 columns, and the bar's frame 3.
        const room = (stream.columns || 80) - 14;
        const width = Math.min(BAR_WIDTH, room - text.length - 3);
        const bar = width < 5 ? "" : `[${"=".repeat(fractionDone(position) * width).padEnd(width)}] `;
        stream.write(`\r${formatStatus(verb, (bar + text).slice(0, Math.max(room, 0)), "cyan", stream)}\x1b[K`);
      } else if (time - lastLine.time >= PLAIN_LINE_INTERVAL_MS && text !== lastLine.text) {
        printStatus(verb, `${name}: ${text}`);
        lastLine = { time, text };
      }
    },
    clear() {
      if (isTerminal(stream)) stream.write("\r\x1b[K");
    },
  };
}

export function describeProgress(position: Position, blocksPerSecond: number): string {
  const { first, last, indexed } = position;
  if (last < first) return `waiting for block ${formatNumber(first)}`;
  const done = `${Math.floor(fractionDone(position) * 100)}%, block ${formatNumber(Math.max(indexed, 0))} of ${formatNumber(last)}`;
  if (blocksPerSecond <= 0 || indexed >= last) return done;
  const speed = formatNumber(blocksPerSecond < 10 ? Number(blocksPerSecond.toFixed(1)) : Math.round(blocksPerSecond));
  return `${done}, ${speed}/s, ${formatDuration(position.secondsLeft ?? (last - indexed) / blocksPerSecond)} left`;
}

export function formatDuration(exactSeconds: number): string {
  const seconds = Math.ceil(exactSeconds);
  const [minutes, hours, days] = [60, 3600, 86_400].map((unit) => Math.floor(seconds / unit)) as [
    number,
    number,
    number,
  ];
  if (days > 0) return `${days}d ${hours % 24}h`;
  if (hours > 0) return `${hours}h ${minutes % 60}m`;
  return minutes > 0 ? `${minutes}m ${seconds % 60}s` : `${seconds}s`;
}
