import { compactArchive, dropRetiredDeployments, type Sql } from "@forc-index/store";
import { createAlarm } from "./alarm.ts";
import { repeat } from "./repeat.ts";

const CHORES: readonly { readonly everyMs: number; readonly run: (sql: Sql) => Promise<void> }[] = [
  { everyMs: 2000, run: dropRetiredDeployments },
  { everyMs: 60_000, run: compactArchive },
];

export async function keepUp(sql: Sql, signal: AbortSignal, onError: (error: unknown) => void): Promise<void> {
  await Promise.all(
    CHORES.map(({ everyMs, run }) => {
      const alarm = createAlarm(signal);
      return repeat(signal, onError, async () => {
        await alarm.sleep(everyMs);
        if (!signal.aborted) await run(sql);
      });
    }),
  );
}
