import { addChain, registerNetworks } from "@forc-index/registry";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createTestDatabase } from "../../../test/support/database.ts";
import { compactArchive } from "./compaction.ts";
import { limitRange, readArchivedRanges, readBlockHeaders, readTransactions } from "./reading.ts";
import { appendSegments, Segment } from "./segment.ts";

const id = (number) => `0x${number.toString(16).padStart(64, "0")}`;
const CONTRACTS = [1, 2, 3].map(id);
const hash = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((bytes) => `0x${Buffer.from(bytes).toString("hex")}`);
const word = fc.bigInt(0n, 2n ** 64n - 1n).map(String);
const data = fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes));
const contract = fc.constantFrom(...CONTRACTS);
const coins = { to: contract, amount: word, assetId: hash };

const receipt = fc.oneof(
  ...Object.entries({
    CALL: { ...coins, functionName: fc.option(fc.string({ unit: "binary" })), argumentData: fc.option(data) },
    RETURN: { value: word },
    RETURN_DATA: { data },
    PANIC: { reason: word, subject: fc.option(hash) },
    REVERT: { code: word },
    LOG: { ra: word, rb: word, rc: word, rd: word },
    LOG_DATA: { logId: word, data },
    TRANSFER: coins,
    TRANSFER_OUT: coins,
    SCRIPT_RESULT: { result: word, gasUsed: word },
    MESSAGE_OUT: { sender: hash, recipient: hash, amount: word, nonce: hash, data },
    MINT: { subId: hash, amount: word },
    BURN: { subId: hash, amount: word },
  }).map(([type, fields]) => fc.record({ type: fc.constant(type), contractId: fc.option(contract), ...fields })),
);
const numbered = (items) => items.map((item, index) => ({ ...item, index }));
const transaction = fc.record({
  id: hash,
  succeeded: fc.boolean(),
  receipts: fc.array(receipt, { minLength: 1 }).map(numbered),
});
const block = fc.record({
  id: hash,
  time: fc.integer({ min: -10, max: 2 ** 32 }),
  transactions: fc.array(transaction, { maxLength: 3 }).map(numbered),
});
const chainOf = (minLength) =>
  fc
    .array(block, { minLength, maxLength: minLength + 8 })
    .map((blocks) => blocks.map((each, height) => ({ ...each, height })));

const placed = (blocks) =>
  blocks.flatMap((each) =>
    each.transactions.map((one) => ({ ...one, blockHeight: each.height, blockTime: each.time })),
  );

let database;
beforeAll(async () => {
  database = await createTestDatabase();
  await registerNetworks(database.sql, [{ name: "local", origins: [] }]);
});
afterAll(() => database.close());

const newChain = async () => (await addChain(database.sql, "local", { chainId: "0", height: 0, id: id(0) })).id;

function append(chain, blocks) {
  const segment = new Segment();
  for (const each of blocks) segment.add(each);
  return appendSegments(database.sql, chain, [segment.pack(chain)]);
}

test("any range comes back whole, and a contract's part of it has all that concerns the contract", async () => {
  await fc.assert(
    fc.asyncProperty(chainOf(2), fc.nat(), fc.nat(), fc.nat(), async (blocks, cut, start, length) => {
      const chain = await newChain();
      const split = 1 + (cut % (blocks.length - 1));
      await append(chain, blocks.slice(split));
      await append(chain, blocks.slice(0, split));
      const from = start % blocks.length;
      const range = { from, to: from + (length % (blocks.length - from)) };
      const expected = placed(blocks.slice(range.from, range.to + 1));

      expect(await readArchivedRanges(database.sql, chain)).toEqual([{ from: 0, to: blocks.length - 1 }]);
      expect([...(await readTransactions(database.sql, chain, "*", range))]).toEqual(expected);
      const [mine] = CONTRACTS;
      const concerning = (transactions) =>
        transactions.flatMap(({ id, receipts }) =>
          receipts
            .filter((one) => one.contractId === mine || (one.type !== "TRANSFER_OUT" && one.to === mine))
            .map((one) => [id, one]),
        );
      expect(concerning([...(await readTransactions(database.sql, chain, [mine], range))])).toEqual(
        concerning(expected),
      );
    }),
    { numRuns: 30 },
  );
});

test("a block is never stored twice, and a gap stays a gap", async () => {
  const [blocks] = fc.sample(chainOf(10), 1);
  const chain = await newChain();
  await append(chain, blocks.slice(0, 3));
  await append(chain, blocks.slice(6, 9));

  await expect(append(chain, blocks.slice(2, 5))).rejects.toThrow("already holds");
  await expect(async () => append(chain, [blocks[3], blocks[5]])).rejects.toThrow("Block 5 came after 3");
  expect(await readArchivedRanges(database.sql, chain)).toEqual([
    { from: 0, to: 2 },
    { from: 6, to: 8 },
  ]);
});

test("merging the tip's small segments, twice at once, changes nothing that is read", async () => {
  const [blocks] = fc.sample(chainOf(80), 1);
  const chain = await newChain();
  for (const each of blocks) await append(chain, [each]);
  const all = { from: 0, to: blocks.length - 1 };
  expect((await limitRange(database.sql, chain, "*", all, 1)).to).toBe(0);

  await Promise.all([compactArchive(database.sql), compactArchive(database.sql)]);

  expect(await database.sql`select from forc_index.archive_segments where chain = ${chain}`).toHaveLength(1);
  expect([...(await readTransactions(database.sql, chain, "*", all))]).toEqual(placed(blocks));
  expect(await readBlockHeaders(database.sql, chain, { from: 3, to: 70 })).toEqual(
    blocks.slice(3, 71).map(({ transactions, ...header }) => header),
  );
});

test("a slice ends with the segment that fills it, however many chunks that takes", async () => {
  const chain = await newChain();
  const [busy, rare] = CONTRACTS;
  const logging = (contractId, index, bytes) => ({
    id: id(index),
    index,
    succeeded: true,
    receipts: [{ type: "LOG_DATA", index: 0, contractId, logId: "1", data: Buffer.alloc(bytes) }],
  });
  const segments = Array.from({ length: 300 }, (_, height) => {
    const transactions = [logging(busy, 0, 1000), ...(height === 20 ? [logging(rare, 1, 100_000)] : [])];
    const segment = new Segment();
    segment.add({ height, id: id(height), time: 0, transactions });
    return segment.pack(chain);
  });
  await appendSegments(database.sql, chain, segments);
  const endOf = async (contracts, bytes) =>
    (await limitRange(database.sql, chain, contracts, { from: 0, to: 299 }, bytes)).to;

  // A busy chunk is its 1,000 bytes and under 100 more.
  expect(await endOf([busy], 2500)).toBe(2);
  expect(await endOf([busy], 7900)).toBe(7);
  expect(await endOf([busy, rare], 7900)).toBe(7);
  expect(await endOf([busy, rare], 50_000)).toBe(20);
  expect(await endOf("*", 50_000)).toBe(20);
  expect(await endOf([rare], 200_000)).toBe(299);
  expect(await endOf([busy], 10_000_000)).toBe(255);
  await expect(appendSegments(database.sql, chain, [segments[0], segments[2]])).rejects.toThrow("Block 2 came after 0");
});

test("a damaged chunk is an error, never other receipts", async () => {
  const [blocks] = fc.sample(chainOf(10), 1);
  const chain = await newChain();
  await append(chain, blocks);
  await database.sql`update forc_index.archive_chunks set data = set_byte(data, 40, get_byte(data, 40) # 1) where chain = ${chain}`;

  const damaged = await readTransactions(database.sql, chain, "*", { from: 0, to: 9 });
  expect(() => [...damaged]).toThrow();
});
