import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";
import type { Owner } from "./memory-budget.ts";

export interface Pace {
  /** Runs a read when its owner's turn has come. `bytesOf` tells how much of a reply it made. */
  <T>(owner: Owner, read: () => Promise<T>, bytesOf: (result: T) => number): Promise<T>;
  /** Waits until so many bytes may be sent. Subscribers who wake together then go one after another. */
  send(owner: Owner, bytes: number): Promise<void>;
}

/** A page of rows. So much of each read is free, and the rate of requests bounds that. */
const FREE_BYTES = 32 * 1024;
const BURST_MS = 1000;
/** Another namespace counts as active for this long after a read. */
const ACTIVE_MS = 3000;
const REMEMBERED_OWNERS = 20_000;

interface Account {
  /** When what it has read so far will have been paid for. */
  paidUpAt: number;
  /** While it is in debt its reads go one at a time, or they would all start the moment that it is paid. */
  last: Promise<unknown>;
}

/**
 * One thread makes every reply, and large ones keep it from all else. So while other namespaces are reading, a
 * namespace gets only so many bytes a second, and one of its clients half of that.
 */
export function createPacer({ bytesPerSecond, queueTimeoutMs }: QueryLimits): Pace {
  const accounts = new LRUCache<string, Account>({ max: REMEMBERED_OWNERS });
  let [latest, otherReadAt] = [{ namespace: "", time: -Infinity }, -Infinity];
  const hasCompany = (namespace: string): boolean =>
    (namespace === latest.namespace ? otherReadAt : latest.time) > performance.now() - ACTIVE_MS;

  function accountOf(key: string): Account {
    const account = accounts.get(key) ?? { paidUpAt: 0, last: Promise.resolve() };
    accounts.set(key, account);
    return account;
  }

  function inTurn<T>(account: Account, namespace: string, deadline: number, read: () => Promise<T>): Promise<T> {
    const turn = account.last.then(async () => {
      const start = Math.max(account.paidUpAt - BURST_MS, performance.now());
      // Even with no wait this lets the others' requests in between.
      await sleep(Math.max(Math.min(start, deadline) - performance.now(), 0));
      if (start <= deadline) return await read();
      throw queryError(
        "UNAVAILABLE",
        `${namespace} is sending many large replies. Ask for less, or try again shortly.`,
      );
    });
    account.last = turn.then(
      () => {},
      () => {},
    );
    return turn;
  }

  function pace<T>(
    { namespace, client }: Owner,
    read: () => Promise<T>,
    bytesOf: (result: T) => number,
    isLarge = false,
  ): Promise<T> {
    const time = performance.now();
    if (namespace !== latest.namespace) otherReadAt = latest.time;
    latest = { namespace, time };
    if (!hasCompany(namespace)) return read();
    const [shared, own] = [accountOf(namespace), accountOf(`${namespace} ${client}`)];
    const queue = (account: Account, work: () => Promise<T>): Promise<T> =>
      isLarge || account.paidUpAt > performance.now() + BURST_MS / 2
        ? inTurn(account, namespace, time + queueTimeoutMs, work)
        : work();
    return queue(own, () =>
      queue(shared, async () => {
        const result = await read();
        const ms = (1000 * Math.max(bytesOf(result) - FREE_BYTES, 0)) / bytesPerSecond;
        shared.paidUpAt = Math.max(shared.paidUpAt, performance.now()) + ms;
        own.paidUpAt = Math.max(own.paidUpAt, performance.now()) + 2 * ms;
        return result;
      }),
    );
  }

  return Object.assign(pace, {
    async send(owner: Owner, bytes: number): Promise<void> {
      if (bytes > FREE_BYTES)
        await pace(
          owner,
          async () => {},
          () => bytes,
          true,
        );
    },
  });
}
