import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createThreadPool } from "./thread-pool.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Two threads, of which the first is leased and the second is free. */
async function startPool() {
  const pool = createThreadPool(2, async () => ({ alive: true, instanceCount: 1 }));
  const [busy, other] = await Promise.all([pool.lease(undefined), pool.lease(undefined)]);
  pool.release(other);
  return { pool, busy, other };
}

test("callers keep to the thread with their instance through a long queue of short calls", async () => {
  const { pool, busy } = await startPool();
  const calls = Array.from({ length: 50 }, async () => {
    const thread = await pool.lease(busy);
    setTimeout(() => pool.release(thread), 40);
    return thread;
  });
  pool.release(busy);
  await vi.runAllTimersAsync();
  expect((await Promise.all(calls)).filter((thread) => thread !== busy)).toHaveLength(0);
});

test("a caller leaves a thread that one call keeps for long", async () => {
  const { pool, busy, other } = await startPool();
  const leased = pool.lease(busy);
  await vi.advanceTimersByTimeAsync(250);
  expect(await leased).toBe(other);
});

test("a caller whose thread has ended gets another at once", async () => {
  const { pool, busy } = await startPool();
  const leased = pool.lease(busy);
  busy.alive = false;
  pool.release(busy);
  expect((await leased).alive).toBe(true);
});

test("instances that are made one after another spread over the threads", async () => {
  const threads = new Set();
  const pool = createThreadPool(3, async () => ({ alive: true, instanceCount: 0 }));
  for (let made = 0; made < 9; made++) {
    const thread = await pool.lease(undefined);
    thread.instanceCount++;
    threads.add(thread);
    pool.release(thread);
  }
  expect([...threads].map(({ instanceCount }) => instanceCount)).toEqual([3, 3, 3]);
});

test("a namespace gets half of the threads, however long it keeps them", async () => {
  const pool = createThreadPool(4, async () => ({ alive: true, instanceCount: 1 }));
  const held = [];
  for (let call = 0; call < 5; call++) pool.lease(undefined, "hog").then((thread) => held.push(thread));
  await vi.advanceTimersByTimeAsync(60_000);
  expect(held).toHaveLength(2);
  expect(held).not.toContain(await pool.lease(undefined, "other"));
  pool.release(held[0]);
  await vi.advanceTimersByTimeAsync(0);
  expect(held).toHaveLength(3);
});
