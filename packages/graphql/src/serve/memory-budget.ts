import type { GraphQLError } from "graphql";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";

/** Whose shares some memory counts against. Rows that subscribers share have no one client. */
export interface Owner {
  readonly namespace: string;
  readonly client?: string;
}

/** Some of the budget. It starts empty. */
export interface Reservation {
  readonly bytes: number;
  /** Takes more if that is free now, and says whether it has this much. */
  tryGrow(bytes: number): boolean;
  /** Like `tryGrow`, within `run`. Throws if it cannot. */
  require(bytes: number): void;
  /**
   * Runs some work that calls `require`. If memory is short, the work is dropped, and starts again once there is enough.
   * Nobody waits with half of what they need, so there is no deadlock. If the work fails, all is released.
   */
  run<T>(work: () => T | Promise<T>): Promise<T>;
  /** Keeps this much for as long as a client takes to read it. After `graceMs`, `evict` is called if others need it. */
  keep(bytes: number, graceMs: number, evict: () => void): void;
  release(): void;
}

/** One budget for all the rows and replies of a process. */
export interface MemoryBudget {
  /** The most that one reservation can have. */
  readonly maxBytes: number;
  /** A reservation up to this size does not queue behind larger ones, and can use memory that they cannot. */
  readonly smallBytes: number;
  open(owner: Owner): Reservation;
}

/** Parts of the budget, for large and for small reservations. A client leaves some of each namespace's part to others. */
const SHARES = {
  client: { large: 1 / 2, small: 17 / 32 },
  namespace: { large: 1 / 2, small: 18 / 32 },
  process: { large: 7 / 8, small: 1 },
} as const;
const SMALL_SHARE = 1 / 1024;
const EVICTION_CHECK_MS = 100;

/** What a client, a namespace or the whole process is using. */
interface Account {
  readonly key: string;
  readonly share: (typeof SHARES)[keyof typeof SHARES];
  bytes: number;
  /** Its reservations that are not empty or are waiting. It is forgotten when there are none. */
  users: number;
  /** Goes up each time that one of its reservations leaves the queue. */
  lastTurn: number;
  /** Whether a reservation is waiting for room in it, which later large ones must not take. */
  isContended: boolean;
}

interface Entry {
  readonly owner: Owner;
  /** The narrowest first. Empty while it has no bytes and is not waiting. */
  accounts: readonly Account[];
  bytes: number;
}

class MemoryShortage extends Error {
  readonly bytes: number;

  constructor(bytes: number) {
    super(`${bytes} bytes of memory are not free.`);
    this.bytes = bytes;
  }
}

export function memoryLimitError(maxBytes: number): GraphQLError {
  const problem = `The query needs more than ${maxBytes} bytes of memory, which is half of the service's memoryBytes.`;
  return queryError("LIMIT_EXCEEDED", `${problem} Ask for fewer rows or fields.`);
}

export function createMemoryBudget({ memoryBytes, queueTimeoutMs }: QueryLimits): MemoryBudget {
  const maxBytes = Math.floor(memoryBytes * SHARES.client.large);
  const smallBytes = Math.floor(memoryBytes * SMALL_SHARE);
  const accounts = new Map<string, Account>();
  const waiting = new Map<Entry, { readonly bytes: number; start(): void }>();
  const evictable = new Map<Entry, { readonly from: number; evict(): void }>();
  let turns = 0;
  let isScheduled = false;
  let evictionTimer: NodeJS.Timeout | undefined;

  function attach(entry: Entry): void {
    if (entry.accounts.length > 0) return;
    const join = (kind: keyof typeof SHARES, name = ""): Account => {
      const key = `${kind} ${name}`;
      const account = accounts.get(key) ?? {
        key,
        share: SHARES[kind],
        bytes: 0,
        users: 0,
        lastTurn: 0,
        isContended: false,
      };
      if (account.users++ === 0) accounts.set(key, account);
      return account;
    };
    const { client, namespace } = entry.owner;
    entry.accounts = [
      ...(client === undefined ? [] : [join("client", client)]),
      join("namespace", namespace),
      join("process"),
    ];
  }

  function resize(entry: Entry, bytes: number): void {
    if (bytes < entry.bytes) scheduleQueue();
    for (const account of entry.accounts) account.bytes += bytes - entry.bytes;
    entry.bytes = bytes;
    if (bytes > 0) return;
    for (const account of entry.accounts) if (--account.users === 0) accounts.delete(account.key);
    entry.accounts = [];
    evictable.delete(entry);
  }

  const lacksRoom = (account: Account, entry: Entry, bytes: number): boolean =>
    account.bytes - entry.bytes + bytes > memoryBytes * account.share[bytes > smallBytes ? "large" : "small"];

  const mustQueue = (entry: Entry, bytes: number): boolean =>
    bytes > smallBytes && entry.accounts.some(({ isContended }) => isContended);

  /** Evicts from an account, the largest first, until it has room. */
  function makeRoom(account: Account, entry: Entry, bytes: number): boolean {
    const now = performance.now();
    const overdue = [...evictable].filter(([other, { from }]) => from <= now && other.accounts.includes(account));
    for (const [other, { evict }] of overdue.sort(([a], [b]) => b.bytes - a.bytes)) {
      resize(other, 0);
      evict();
      if (!lacksRoom(account, entry, bytes)) return true;
    }
    return false;
  }

  /** Namespaces take turns, and so do the clients of each, so a long queue of one does not keep out another. */
  function byTurn(a: Entry, b: Entry): number {
    const turnOf = (entry: Entry, place: number): number => entry.accounts.at(place)?.lastTurn ?? 0;
    return turnOf(a, -2) - turnOf(b, -2) || turnOf(a, 0) - turnOf(b, 0);
  }

  function serveQueue(): void {
    isScheduled = false;
    for (const account of accounts.values()) account.isContended = false;
    for (const [entry, { bytes, start }] of [...waiting].sort(([a], [b]) => byTurn(a, b))) {
      if (mustQueue(entry, bytes)) continue;
      const full = entry.accounts.find(
        (account) => lacksRoom(account, entry, bytes) && (account.isContended || !makeRoom(account, entry, bytes)),
      );
      if (full) {
        full.isContended = true;
        continue;
      }
      turns++;
      for (const account of entry.accounts) account.lastTurn = turns;
      start();
    }
    clearTimeout(evictionTimer);
    evictionTimer = waiting.size > 0 ? setTimeout(serveQueue, EVICTION_CHECK_MS).unref() : undefined;
  }

  function scheduleQueue(): void {
    if (isScheduled || waiting.size === 0) return;
    isScheduled = true;
    setImmediate(serveQueue);
  }

  function wait(entry: Entry, bytes: number): Promise<void> {
    attach(entry);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        waiting.delete(entry);
        resize(entry, 0);
        reject(queryError("UNAVAILABLE", "Too many large replies are under way. Ask for less, or try again shortly."));
      }, queueTimeoutMs).unref();
      const start = (): void => {
        clearTimeout(timer);
        waiting.delete(entry);
        resize(entry, bytes);
        resolve();
      };
      waiting.set(entry, { bytes, start });
      scheduleQueue();
    });
  }

  function open(owner: Owner): Reservation {
    const entry: Entry = { owner, accounts: [], bytes: 0 };
    const release = (): void => resize(entry, 0);

    function tryGrow(bytes: number): boolean {
      if (bytes <= entry.bytes) return true;
      attach(entry);
      const fits = !mustQueue(entry, bytes) && !entry.accounts.some((account) => lacksRoom(account, entry, bytes));
      resize(entry, fits ? bytes : entry.bytes);
      return fits;
    }

    return {
      get bytes(): number {
        return entry.bytes;
      },
      tryGrow,
      require(bytes): void {
        if (bytes <= entry.bytes) return;
        if (bytes > maxBytes) throw memoryLimitError(maxBytes);
        // A reply grows a few bytes at a time, so it takes some ahead.
        if (!tryGrow(Math.min(Math.ceil(bytes * 1.25), maxBytes)) && !tryGrow(bytes)) throw new MemoryShortage(bytes);
      },
      async run(work) {
        for (;;) {
          try {
            return await work();
          } catch (error) {
            release();
            if (!(error instanceof MemoryShortage)) throw error;
            // It may need more than it had found out, and doubling keeps the attempts few.
            await wait(entry, Math.min(error.bytes * 2, maxBytes));
          }
        }
      },
      keep(bytes, graceMs, evict): void {
        resize(entry, Math.min(bytes, entry.bytes));
        if (entry.bytes > 0) evictable.set(entry, { from: performance.now() + graceMs, evict });
      },
      release,
    };
  }

  return { maxBytes, smallBytes, open };
}
