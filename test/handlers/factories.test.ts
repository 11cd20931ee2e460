import { expect, test } from "vitest";
import { encode, range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { logDataReceipt, makeBlock, makeChain, makeId } from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { makeBundle } from "../support/service-client.ts";
import { entityRows, loggedLines, TOTAL, withHandlers } from "./with-handlers.ts";

const description = { structs: { Made: { child: "b256" }, Paid: { amount: "u64" } }, logs: ["Made", "Paid"] };
const abi = buildAbi(description);
const [FACTORY, A, B, C, LATE, IDLE, STRANGER] = ["factory", "a", "b", "c", "late", "idle", "stranger"].map(makeId);
const made = (id, child) => logDataReceipt({ id, logId: logIdOf(description, "Made"), data: child });
const paid = (id, amount) => logDataReceipt({ id, logId: logIdOf(description, "Paid"), data: encode(amount) });

const bundle = withHandlers(
  makeBundle([
    { name: "factory", abi, ids: [FACTORY] },
    { name: "pool", abi, ids: [] },
  ]),
  TOTAL,
  `on.Made(({ event }) => contracts.pool.register(event.child));
  on.Made(({ event }) => {
    if (event.child === "${A}" && !Total.load("${A}")) throw new Error("Its earlier event has not been handled.");
  });
  on.Paid({ contract: "pool", handle({ event, meta }) {
    const total = Total.getOrCreate(meta.contractId, { sum: 0n, count: 0 });
    Total.save({ ...total, sum: total.sum + event.amount, count: total.count + 1 });
    console.log(event.amount);
  } });`,
);

const blocks = makeChain([
  [succeeding(paid(FACTORY, 1), paid(STRANGER, 900))],
  // Three levels in one block, each of which has logged before it is registered.
  [
    succeeding(paid(C, 2), made(B, C)),
    succeeding(paid(A, 3), made(A, B), paid(B, 4)),
    succeeding(paid(A, 5), made(FACTORY, A), paid(A, 6)),
  ],
  [succeeding(made(FACTORY, LATE), made(FACTORY, IDLE), made(STRANGER, STRANGER))],
  [succeeding(paid(A, 7), made(FACTORY, B))],
  [],
  [succeeding(paid(LATE, 8), paid(C, 9), paid(STRANGER, 901))],
]);

test.for([1, 5000])(
  "children are indexed from their block's start, three deep, at batch size %i",
  async (batchSize) => {
    const { node, platform } = await startService(blocks, { worker: { batchSize } });
    await platform.deploy(bundle);
    await platform.restartWorker(() => node.append([makeBlock(7, [succeeding(paid(IDLE, 10))])]));
    await platform.caughtUp("acme/app", 7);

    const rows = await platform.rows("acme/app", "Paid", "amount");
    expect(rows.map(({ amount }) => Number(amount))).toEqual(range(1, 10));
    expect(await loggedLines(platform)).toEqual(range(2, 10).map((amount) => `${amount}n`));
    const totals = await entityRows(platform, "Total", "id, sum::int");
    expect(Object.fromEntries(totals.map(({ id, sum }) => [id, sum]))).toEqual({
      [A]: 21,
      [B]: 4,
      [C]: 11,
      [LATE]: 8,
      [IDLE]: 10,
    });

    const turns = async () => (await platform.sql`select turn_at::text from forc_index.deployments`)[0];
    const before = await turns();
    node.append([makeBlock(8, [succeeding(paid(STRANGER, 902))])]);
    await platform.caughtUp("acme/app", 8);
    expect(await turns(), "a block without the factory or its children takes no turn").toEqual(before);
  },
);
