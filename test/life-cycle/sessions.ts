import { openPool } from "@forc-index/postgres";
import { expect, onTestFinished } from "vitest";
import { eventually } from "../support/service-client.ts";

/** Someone else's transaction, which runs these statements and then stays open until `end` or the test's end. */
export async function holdTransaction(databaseUrl, ...statements) {
  const sql = openPool(databaseUrl, { connections: 1 });
  const connection = await sql.reserve();
  let ended;
  const end = () => {
    ended ??= connection`commit`.then(() => sql.end({ timeout: 0 })).catch(() => {});
    return ended;
  };
  onTestFinished(end);
  await connection`begin isolation level repeatable read`;
  for (const statement of ["select 1", ...statements]) await connection.unsafe(statement);
  return { end };
}

/** Until so many statements that match are waiting for a lock. */
export function untilWaiting(sql, pattern, count = 1) {
  return eventually(async () => {
    const waiting = await sql`
      select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and query ~ ${pattern}`;
    expect(waiting.length).toBeGreaterThanOrEqual(count);
  });
}

export const shows = (platform, name, deployments) =>
  eventually(async () => expect(await platform.deployments(name)).toMatchObject(deployments));
