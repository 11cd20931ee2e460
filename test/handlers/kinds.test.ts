import { expect, test } from "vitest";
import { encode, failing, LEDGER, ledger, paid, payment, range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import * as made from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { entityRows, loggedLines, TOTAL, withHandlers } from "./with-handlers.ts";

const { makeBlock, makeChain, makeId, callReceipt, returnDataReceipt, sdkCall } = made;
const [OTHER, USER] = ["other", "user"].map(makeId);

test("each kind of handler runs in chain order, and only for what it asked for", async () => {
  const description = {
    structs: { Paid: { amount: "u64" }, Closed: { why: "u8" }, Quote: { price: "u64" } },
    logs: ["Paid", "Closed"],
    functions: { quote: { inputs: {}, output: "Quote" } },
  };
  const closed = made.logDataReceipt({ id: LEDGER, logId: logIdOf(description, "Closed"), data: "0x07" });
  const { platform } = await startService(
    makeChain([
      [payment(1), payment(100, OTHER)],
      [succeeding(callReceipt({ to: LEDGER }), paid(2), closed, paid(3), returnDataReceipt({ id: LEDGER }))],
      [failing(callReceipt({ to: LEDGER }), paid(4), made.revertReceipt({ id: LEDGER, code: 9 }))],
      [succeeding(sdkCall({ to: LEDGER, functionName: "quote" }), returnDataReceipt({ id: LEDGER, data: encode(55) }))],
    ]),
  );
  await platform.deploy(
    withHandlers(
      makeBundle({ abi: buildAbi(description), ids: [LEDGER] }),
      TOTAL,
      `onBlock(({ block }) => console.log("block", block.height, block.timestamp), { every: 2 });
      onTransaction(({ transaction }) => console.log("transaction", transaction.receipts.length));
      onTransaction(({ transaction }) => transaction.succeeded || console.log("failed"), { includeFailed: true });
      onAll(["Paid", "Closed"], ({ events }) => console.log("both", events.Paid.map((it) => it.event.amount)));
      onReceipt("REVERT", () => console.log("unasked"));
      onReceipt("REVERT", ({ receipt }) => console.log("revert", receipt.code), { includeFailed: true });
      on.Paid(async ({ event, meta }) => console.log("paid", await event.amount, meta.blockHeight, meta.receiptIndex));
      on.Closed(({ event }) => console.log("closed", event));
      on.Quote(({ event, meta }) => console.log("quote", event.price, meta.source, meta.contract));
      on._Failure(({ event }) => console.log(event.reason));
      onSetup(() => console.log("setup"));
      onInit(({ block }) => console.log("init", block.height));`,
    ),
  );

  expect(await loggedLines(platform)).toEqual([
    "init 0",
    "setup",
    "block 0 2025-01-01T00:00:00.000Z",
    "paid 1n 1 1",
    "transaction 4",
    "paid 2n 2 1",
    "closed { why: 7 }",
    "paid 3n 2 3",
    "both [2n, 3n]",
    "transaction 6",
    "block 2 2025-01-01T00:00:02.000Z",
    "reverted with code 9",
    "revert 9n",
    "failed",
    "quote 55n RETURN contract0",
    "transaction 3",
    "block 4 2025-01-01T00:00:04.000Z",
  ]);
});

test("all 13 receipt types reach their handlers, and other contracts' only with `everywhere`", async () => {
  const id = LEDGER;
  const { platform } = await startService(
    makeChain([
      [
        succeeding(
          callReceipt({ to: id, amount: 1 }),
          made.logReceipt({ id, ra: 2 }),
          paid(3),
          made.transferReceipt({ id, to: OTHER, amount: 4 }),
          made.transferOutReceipt({ id, to: USER, amount: 5 }),
          made.mintReceipt({ id, amount: 6 }),
          made.burnReceipt({ id, amount: 7 }),
          made.messageOutReceipt({ sender: id, recipient: USER, amount: 8 }),
          returnDataReceipt({ id, data: "0x09" }),
        ),
      ],
      [succeeding(callReceipt({ to: id }), made.returnReceipt({ id }))],
      [failing(callReceipt({ to: id }), made.revertReceipt({ id, code: 10 }))],
      [failing(callReceipt({ to: id }), made.panicReceipt({ id, reason: 11 }))],
      [
        succeeding(
          callReceipt({ to: OTHER }),
          made.mintReceipt({ id: OTHER, amount: 600 }),
          returnDataReceipt({ id: OTHER }),
        ),
      ],
    ]),
  );
  const counts = {
    BURN: [1, 7],
    CALL: [4, 1],
    LOG: [1, 2],
    LOG_DATA: [1, 3],
    MESSAGE_OUT: [1, 8],
    MINT: [1, 6],
    PANIC: [1, 0],
    RETURN: [1, 0],
    RETURN_DATA: [1, 9],
    REVERT: [1, 10],
    SCRIPT_RESULT: [4, 0],
    TRANSFER: [1, 4],
    TRANSFER_OUT: [1, 5],
  };
  await platform.deploy(
    withHandlers(
      makeBundle(ledger()),
      TOTAL,
      `const add = (id) => ({ receipt }) => {
        const { sum, count } = Total.getOrCreate(id, { sum: 0n, count: 0 });
        Total.save({ id, sum: sum + (receipt.amount ?? receipt.ra ?? receipt.code ?? BigInt(receipt.data ?? 0)), count: count + 1 });
      };
      for (const type of ${JSON.stringify(Object.keys(counts))}) onReceipt(type, add(type), { includeFailed: true });
      onReceipt("MINT", add("everywhere"), { everywhere: true });`,
    ),
  );

  const rows = await entityRows(platform, "Total", "id, count::int, sum::int");
  expect(Object.fromEntries(rows.map((row) => [row.id, [row.count, row.sum]]))).toEqual({
    ...counts,
    everywhere: [2, 606],
  });
  expect(await platform.rows("acme/app", "_Mint", "amount")).toEqual([{ amount: "6" }]);
});

test("init runs once for a contract that never does anything, and only the first setup's writes count", async () => {
  const { node, platform } = await startService(makeChain(range(1, 30).map(() => [payment(1, OTHER)])));
  await platform.deploy(
    withHandlers(
      makeBundle(ledger({ startBlock: 5 })),
      TOTAL,
      `const bump = (id) => Total.save({ id, sum: 0n, count: (Total.load(id)?.count ?? 0) + 1 });
      let ready = false;
      onInit(() => bump("init"));
      onSetup(() => { bump("setup"); ready = true; });
      on.Paid(() => bump(ready ? "paid" : "too early"));`,
    ),
  );
  expect(await platform.sql`select reads_every_block from forc_index.deployments`).toEqual([
    { reads_every_block: false },
  ]);
  await platform.restartWorker(() => node.append([makeBlock(31, [payment(1)])]));
  await platform.caughtUp("acme/app", 31);

  expect(await entityRows(platform, "Total", "id, count::int, _block_height::int")).toEqual([
    { id: "init", count: 1, _block_height: 5 },
    { id: "paid", count: 1, _block_height: 31 },
    { id: "setup", count: 1, _block_height: 5 },
  ]);
});

test("a block handler goes on running at the tip while the contract is quiet", async () => {
  const { node, platform } = await startService(makeChain([[], []]));
  const source = `onBlock(({ block }) => Total.save({ id: "all", sum: (Total.load("all")?.sum ?? 0n) + BigInt(block.height), count: 0 }));`;
  await platform.deploy(withHandlers(makeBundle(ledger()), TOTAL, source));
  for (const height of range(3, 6)) {
    node.append([makeBlock(height)]);
    await platform.caughtUp("acme/app", height);
  }
  await eventually(async () => expect(await entityRows(platform, "Total", "sum::int")).toEqual([{ sum: 21 }]));
});
