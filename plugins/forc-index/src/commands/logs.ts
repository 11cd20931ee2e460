import { setTimeout as sleep } from "node:timers/promises";
import type { LogsReply } from "@forc-index/sdk/management";
import { formatNumber, harmless, paint, printJson, printLine, type Style } from "../output.ts";
import { rideOut } from "../ride-out.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions, findTargets, showName } from "../targets.ts";

type LogLine = LogsReply["lines"][number];

const PAGE_LINES = 200;
const FOLLOW_INTERVAL_MS = 500;
const LEVEL_STYLES: Record<LogLine["level"], Style> = { debug: "dim", info: "green", warn: "yellow", error: "red" };

export async function run([argument]: readonly string[], options: ClientOptions & { follow?: boolean }): Promise<void> {
  const client = connect(options);
  const targets = await findTargets(argument, options);
  const cursors = new Map<string, number>();
  const show = (indexer: string, lines: readonly LogLine[]): void => {
    for (const line of lines) {
      if (!options.json) printLine(formatLine(line, targets.isWorkspace ? indexer : undefined));
      else if (options.follow) printJson({ indexer, ...line }, { compact: true });
      cursors.set(indexer, line.id);
    }
  };

  await actOnEach(targets, { json: options.json && !options.follow }, async (name) => {
    const { lines } = await client.logs(name, { limit: PAGE_LINES });
    show(showName(name), lines);
    return { ...name, lines };
  });
  while (options.follow) {
    let more = false;
    for (const name of targets.indexers) {
      const after = cursors.get(showName(name)) ?? 0;
      const { lines } = await rideOut(() => client.logs(name, { after, limit: PAGE_LINES }));
      show(showName(name), lines);
      more ||= lines.length === PAGE_LINES;
    }
    if (!more) await sleep(FOLLOW_INTERVAL_MS);
  }
}

function formatLine({ time, level, deployment, blockHeight, message }: LogLine, indexer: string | undefined): string {
  const source = [indexer, `deployment ${deployment}`, blockHeight !== null && `block ${formatNumber(blockHeight)}`];
  return [
    paint("dim", harmless(time)),
    paint(LEVEL_STYLES[level] ?? "dim", harmless(level).toUpperCase().padEnd(5)),
    paint("dim", harmless(`${source.filter(Boolean).join(", ")}:`)),
    // Indented, so that no message can pass for a line of its own.
    harmless(message).replaceAll("\n", "\n    "),
  ].join(" ");
}
