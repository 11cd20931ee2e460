import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { defaultQueryLimits } from "../limits.ts";
import { createMemoryBudget } from "./memory-budget.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());
const KIB = 1024;
const createBudget = () => createMemoryBudget({ ...defaultQueryLimits, memoryBytes: 1024 * KIB });

/** Takes some memory when it can, and never gives it back of its own accord. */
async function hoard(budget, namespace, client, bytes) {
  const memory = budget.open({ namespace, client });
  await memory.run(() => memory.require(bytes));
  memory.keep(bytes, 1000, () => {});
}

test.each([
  ["one client", () => ["acme", "a"], ["acme", "b"]],
  ["one client in many namespaces", (n) => [`n${n}`, "a"], ["acme", "b"]],
  ["the many clients of two namespaces", (n) => [`n${n % 2}`, `c${n}`], ["acme", "b"]],
])("a long queue of %s does not keep another out", async (_, ownerOf, [namespace, client]) => {
  const budget = createBudget();
  for (let n = 0; n < 100; n++) hoard(budget, ...ownerOf(n), 200 * KIB).catch(() => {});
  await vi.advanceTimersByTimeAsync(1500);
  const served = vi.fn();
  hoard(budget, namespace, client, 500 * KIB).then(served, () => {});
  await vi.advanceTimersByTimeAsync(4000);
  expect(served).toHaveBeenCalled();
});

test("many owners together get no more than the budget, and large ones leave an eighth", () => {
  const budget = createBudget();
  const fill = (bytes) => {
    let taken = 0;
    while (budget.open({ namespace: `${bytes} ${taken}`, client: `${bytes} ${taken}` }).tryGrow(bytes)) taken += bytes;
    return taken;
  };
  expect([fill(64 * KIB), fill(KIB)]).toEqual([896 * KIB, 128 * KIB]);
});

test("work that fails, and a wait that runs out, leave nothing reserved", async () => {
  const budget = createBudget();
  const open = () => budget.open({ namespace: "acme", client: "a" });
  const [failing, first, late] = [open(), open(), open()];
  await expect(failing.run(() => failing.require(400 * KIB) ?? Promise.reject(new Error("lost")))).rejects.toThrow(
    "lost",
  );
  expect(first.tryGrow(512 * KIB)).toBe(true);
  const refused = expect(late.run(() => late.require(100 * KIB))).rejects.toThrow(/try again/);
  await vi.advanceTimersByTimeAsync(16_000);
  await refused;
  first.release();
  expect(open().tryGrow(512 * KIB)).toBe(true);
});
