import { expect, onTestFinished, test } from "vitest";
import { createHandlerEngine } from "./create-engine.ts";
import { quickJs } from "./quickjs/start-thread.ts";

const layout = { events: [], messages: [], entities: [], contracts: [] };
const EMPTY_BATCH = JSON.stringify({ first: true, blocks: [], answers: [] });

/** Runs each program in turn, round after round, and gives how many were loaded in each round. */
async function countLoads(settings, programs, rounds, code = "") {
  const engine = createHandlerEngine(quickJs, { handlerThreads: 2, ...settings });
  onTestFinished(() => engine.close());
  const sandboxes = Array.from({ length: programs }, () =>
    engine.open({ code: `console.log("loaded"); ${code}`, layout }),
  );
  const loads = Array(rounds).fill(0);
  for (const round of loads.keys()) {
    for (const sandbox of sandboxes) loads[round] += (await sandbox.call("run", EMPTY_BATCH)).lines.length;
  }
  return loads;
}

const sum = (numbers) => numbers.reduce((total, each) => total + each);

test("65 small programs are each loaded once", async () => {
  expect(await countLoads({}, 65, 3)).toEqual([65, 0, 0]);
});

test("one program too many for the memory costs a few loads in a round, and not one for each", async () => {
  const [, ...later] = await countLoads({ handlerCacheMb: 12 }, 13, 6);
  expect(Math.min(...later)).toBeGreaterThan(0);
  expect(sum(later)).toBeLessThanOrEqual(3 * later.length);
});

test("memory that a program has used counts, even once it is free again", async () => {
  const [, ...later] = await countLoads({ handlerCacheMb: 12 }, 2, 3, "new Uint8Array(8 << 20).fill(1);");
  expect(later).toEqual([2, 2]);
});
