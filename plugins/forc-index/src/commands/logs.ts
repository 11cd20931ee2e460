import { setTimeout as sleep } from "node:timers/promises";
import { formatLine, type LogLine, PAGE_LINES } from "../log-line.ts";
import { printJson, printLine } from "../output.ts";
import { rideOut } from "../ride-out.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions, findTargets, showName } from "../targets.ts";

const FOLLOW_INTERVAL_MS = 500;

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
