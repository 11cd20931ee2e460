import { setTimeout as sleep } from "node:timers/promises";
import { describeError, UserError } from "@forc-index/errors";
import { openPool, type PoolOptions, type Sql } from "./database.ts";

const ROUNDS = 8;
/** A pooler that has no server for a client says nothing, and keeps it waiting. */
const WAIT_MS = 3000;

/** How a statement ends when one of the role's own time limits has passed. */
const TIMED_OUT = /^(57014|57P05|25P0[34]|08P01|CONNECTION_CLOSED)$/;

const closeAll = (clients: readonly Sql[]): Promise<unknown> =>
  Promise.all(clients.map((client) => client.end({ timeout: 0.2 })));

/** `real` is the server process that answers. `announced` is what the login said, which a pooler makes up. */
async function readProcess(sql: Sql): Promise<{ real: number; announced: number }> {
  const rows = await sql.unsafe("select pg_catalog.pg_backend_pid() as pid");
  return { real: rows[0]?.pid, announced: rows.state.pid };
}

function refuseMode(mode: string): UserError {
  return new UserError(
    `DATABASE_URL leads to a pooler in ${mode} mode, where LISTEN, advisory locks and session settings do not work.`,
    "Set its pool_mode to session, or connect to Postgres directly.",
  );
}

/**
 * One client must keep its server while a rival takes and frees another. A pooler that hands out the server freed last
 * then gives it the rival's, and one that takes its servers in turn gives it two different ones. Other clients can hide
 * that once, hence the rounds.
 */
async function probe(url: string, settings: PoolOptions["settings"]): Promise<{ isPooled: boolean }> {
  const open = (): Sql => openPool(url, { connections: 1, settings });
  const [watched, rival] = [open(), open()];
  try {
    const { real, announced } = await readProcess(watched);
    if (real === announced) return { isPooled: false };
    async function hasMoved(): Promise<boolean> {
      const now = await readProcess(watched);
      if (now.announced === announced) return now.real !== real;
      throw Object.assign(new Error("the pooler closed a connection"), { code: "CONNECTION_CLOSED" });
    }
    for (let round = 0; round < ROUNDS; round++) {
      await rival.unsafe("begin isolation level read committed").catch((error: unknown) => {
        throw /statement pooling|transactions not allowed/.test(describeError(error)) ? refuseMode("statement") : error;
      });
      const isShared = (await readProcess(rival)).real === real || (await hasMoved());
      await rival.unsafe("rollback");
      if (isShared || (await hasMoved()) || (await hasMoved())) throw refuseMode("transaction");
    }
    return { isPooled: true };
  } finally {
    await closeAll([watched, rival]);
  }
}

/** Refuses a pooler that shares sessions, and says whether there is one that does not. */
export function checkPooler(url: string): Promise<{ isPooled: boolean }> {
  // Our settings would stay on a shared server and reach other clients, so they are used only when they must be.
  return probe(url, false).catch((error: { code?: string }) => {
    if (TIMED_OUT.test(error.code ?? "")) return probe(url, {});
    throw error;
  });
}

/** How many sessions a pooler gives at once, up to `wanted`. Only its administrator may ask it. */
export async function countPooledSessions(url: string, wanted: number): Promise<number> {
  const clients: Sql[] = [];
  try {
    while (clients.length < wanted) {
      const client = openPool(url, { connections: 1 });
      clients.push(client);
      const answer = readProcess(client).catch(() => undefined);
      if (!(await Promise.race([answer, sleep(WAIT_MS, undefined, { ref: false })]))) return clients.length - 1;
    }
    return wanted;
  } finally {
    await closeAll(clients);
  }
}
