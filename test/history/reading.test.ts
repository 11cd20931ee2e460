import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { createFileSource, openHistoryPlace } from "@forc-index/archive/history";
import { createNodeSource } from "@forc-index/chain";
import fc from "fast-check";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { LEDGER, payment, range } from "../indexing/ledger.ts";
import { makeChain, makeId, startReplayNode } from "../replay/index.ts";
import { editFile, exportChain, filesIn, makeFolder, serveFolder } from "./files.ts";

const isActive = (height) => height % 3 === 0;
const chainOf = (amountAt, salt) =>
  makeChain(
    range(1, 90).map((height) => [
      payment(1, makeId(`other ${height}`)),
      ...(isActive(height) ? [payment(amountAt(height))] : []),
    ]),
    { salt },
  );
const blocks = chainOf((height) => height);
const good = await exportChain(makeFolder(afterAll), { blocks }, 29, 59, 89);
const replay = await startReplayNode({ blocks });
afterAll(replay.close);
const node = createNodeSource({ urls: [replay.url] });
const reading = {
  chainId: "0",
  anchor: { height: 90, id: blocks[90].id },
  signal: new AbortController().signal,
  deadline: Infinity,
};

function copyOf(folder) {
  const copy = makeFolder(onTestFinished);
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** Reads the ledger's payments as the follower does, from every range that the source still offers. */
async function readLedger(place, wanted = { from: 0, to: 89 }) {
  const problems = [];
  const source = createFileSource({
    place: openHistoryPlace(place),
    node,
    onProblem: (cause) => problems.push(cause),
  });
  const [covered, amounts] = [[], []];
  for (let from = wanted.from; from <= wanted.to; ) {
    const next = (await source.ranges(reading)).find(({ to }) => to >= from);
    if (!next || next.from > wanted.to) break;
    from = Math.max(from, next.from);
    for await (const part of source.contracts([LEDGER], { from, to: Math.min(next.to, wanted.to) }, reading)) {
      expect(part.from).toBe(from);
      covered.push(...range(part.from, part.to));
      for (const { receipts } of part.transactions)
        amounts.push(Number(Buffer.from(receipts[1].data).readBigUInt64BE()));
      from = part.to + 1;
    }
  }
  // Whatever it says that it has read, it has read in full.
  expect(amounts).toEqual(covered.filter((height) => height > 0 && isActive(height)));
  return { covered, problems: problems.join("\n") };
}

test("any range gives just that contract's transactions in it", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(89), fc.nat(89), async (a, b) => {
      const [from, to] = [Math.min(a, b), Math.max(a, b)];
      expect(await readLedger(good, { from, to })).toEqual({ covered: range(from, to), problems: "" });
    }),
    { numRuns: 15 },
  );
});

test("whole blocks come back as the node gave them", async () => {
  const collect = async (pages) => {
    const all = [];
    for await (const page of pages) all.push(...page);
    return JSON.parse(
      JSON.stringify(all, [
        "height",
        "id",
        "time",
        "transactions",
        "index",
        "succeeded",
        "receipts",
        "type",
        "contractId",
        "logId",
        "functionName",
      ]),
    );
  };
  const source = createFileSource({ place: openHistoryPlace(good), node, onProblem: expect.unreachable });
  expect(await source.ranges(reading)).toEqual([{ from: 0, to: 89 }]);
  const wanted = { from: 7, to: 71 };
  expect(await collect(source.blocks(wanted, reading))).toEqual(await collect(node.blocks(wanted, reading)));
});

test("no changed byte and no cut gives a wrong or missing transaction", async () => {
  const folder = copyOf(good);
  let noticed = 0;
  await fc.assert(
    fc.asyncProperty(fc.nat(2), fc.nat(), fc.integer({ min: 0, max: 255 }), async (file, place, mask) => {
      cpSync(good, folder, { recursive: true });
      editFile(filesIn(folder)[file], (bytes) => {
        if (mask === 0) return bytes.subarray(0, place % bytes.length);
        bytes[place % bytes.length] ^= mask;
      });
      const { covered, problems } = await readLedger(folder);
      expect(covered.length < 90).toBe(problems !== "");
      expect(covered.length).toBeGreaterThanOrEqual(60);
      if (problems) noticed++;
    }),
    { numRuns: 60 },
  );
  expect(noticed).toBeGreaterThan(10);
});

test("a missing file, or one of another export, is named and passed over", async () => {
  const foreign = await exportChain(makeFolder(onTestFinished), { blocks: chainOf(() => 1, "foreign") }, 29, 59, 89);
  const folder = copyOf(good);
  rmSync(filesIn(folder)[0]);
  cpSync(filesIn(foreign)[2], filesIn(folder)[1]);

  const { covered, problems } = await readLedger(folder);
  expect(covered).toEqual(range(30, 59));
  expect(problems).toMatch(/has no blocks-0000000000-0000000029.bin/);
  expect(problems).toMatch(/blocks-0000000060-0000000089.bin that (is damaged|was cut short)/);
});

test.for([
  ["another chain id", { blocks, chainId: 9889 }, "is of chain 9889"],
  ["other blocks", { blocks: chainOf((height) => height, "reset") }, "another block 89 than the node"],
  ["the same block ids but other amounts", { blocks: chainOf(() => 1) }, "disagrees with the node"],
])("an export with %s gives nothing", async ([, nodeOptions, cause]) => {
  const folder = await exportChain(makeFolder(onTestFinished), nodeOptions, 29, 89);
  expect(await readLedger(folder)).toEqual({ covered: [], problems: expect.stringContaining(cause) });
});

test.for([
  ["<html>", "did not write"],
  ['{"version":2}', "needs a newer forc-index"],
])("a manifest of %s is refused", async ([text, cause]) => {
  const folder = copyOf(good);
  editFile(join(folder, "history.json"), () => text);
  expect(await readLedger(folder)).toEqual({ covered: [], problems: expect.stringContaining(cause) });
});

test("a static host gives one contract in two requests for each file, and passing faults are ridden out", async () => {
  const faults = [503, undefined, "cut"];
  const host = await serveFolder(good, { fault: () => faults.shift() });
  onTestFinished(host.close);
  expect(await readLedger(host.url)).toEqual({ covered: range(0, 89), problems: "" });
  // The manifest, and a page that vouches for it.
  expect(host.sent.requests).toBe(2 + 2 * 3);
});

test.for([
  ["no ranges", "does not answer range requests"],
  [403, "answered HTTP 403"],
])("a host that gives %s says so, without the secrets in its URL", async ([fault, cause]) => {
  const host = await serveFolder(good, { fault: () => fault });
  onTestFinished(host.close);
  const { covered, problems } = await readLedger(`${host.url.replace("//", "//user:password@")}?key=secret-key`);
  expect([covered, problems]).toEqual([[], expect.stringContaining(cause)]);
  expect(problems).not.toMatch(/password|secret/);
});
