import { expect, test } from "vitest";
import { encode, failing, LEDGER, ledger, paid, payment, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import {
  logDataReceipt,
  makeBlock,
  makeChain,
  makeId,
  messageOutReceipt,
  panicReceipt,
  returnDataReceipt,
  sdkCall,
} from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { makeBundle } from "../support/service-client.ts";
import { ADD_TO_TOTAL, entityRows, loggedLines, TOTAL, withHandlers } from "./with-handlers.ts";

test("onInterval runs first in the block that ends an interval, at any batch size", async () => {
  const midnight = Date.parse("2025-03-01T00:00:00Z") / 1000;
  const minutes = [0, 59, 60, 60, 61, 250, 251];
  const blocks = minutes.map((minute, height) =>
    makeBlock(height, height === 2 ? [payment(7)] : [], { time: midnight + 60 * minute }),
  );
  const source = `on.Paid(() => console.log("paid"));
    onInterval(({ interval, block }) => console.log(block.height, interval.start.slice(11, 16), interval.end.slice(11, 16)), { seconds: 3600 });`;
  const { node, platform } = await startService(blocks.slice(0, 5));
  await platform.deploy(withHandlers(makeBundle(ledger()), TOTAL, source));
  await platform.restartWorker(() => node.append(blocks.slice(5)));
  await platform.caughtUp("acme/app", 6);
  await platform.deploy(withHandlers(makeBundle(ledger(), { identifier: "later" }), TOTAL, source));
  const expected = ["2 00:00 01:00", "paid", "5 01:00 02:00"];
  expect([await loggedLines(platform), await loggedLines(platform, "later")]).toEqual([expected, expected]);
});

test("meta has the chain's and the block's id, and a panic its reason in parts", async () => {
  // OutOfGas is cause 2.
  const panic = panicReceipt({ id: LEDGER, reason: (2n << 56n) | (0x1020_3040n << 24n) });
  const blocks = makeChain([
    [payment(1)],
    [],
    [payment(2), failing(sdkCall({ to: LEDGER, functionName: "pay" }), panic)],
  ]);
  const { platform } = await startService({ blocks, chainId: "9889" });
  const source = `on.Paid({ preprocess: ({ meta }) => meta.blockId, handle: ({ meta, prepared }) => console.log(meta.chainId, meta.blockId, prepared) });
    onReceipt("PANIC", ({ receipt }) => console.log(receipt.reasonCode, receipt.reasonName, receipt.instruction.toString(16)), { includeFailed: true });`;
  await platform.deploy(withHandlers(makeBundle(ledger()), TOTAL, source));
  expect(await loggedLines(platform)).toEqual([
    ...[1, 3].map((at) => `9889 ${blocks[at].id} ${blocks[at].id}`),
    "2 OutOfGas 10203040",
  ]);
});

test("a handler gets typed messages, and the returned values of a logged type if it asks", async () => {
  const description = {
    structs: { Quote: { price: "u64" }, Withdrawal: { token: "b256", units: "u64" } },
    logs: ["Quote"],
    messages: ["u64", "Withdrawal"],
    functions: { quote: { inputs: { old: "Quote" }, output: "Quote" } },
  };
  const message = (data) => messageOutReceipt({ sender: LEDGER, recipient: makeId("bob"), amount: 5, data });
  const transaction = succeeding(
    sdkCall({ to: LEDGER, functionName: "quote", argumentData: encode(1) }),
    logDataReceipt({ id: LEDGER, logId: logIdOf(description, "Quote"), data: encode(2) }),
    message(encode(1, makeId("token"), 9)),
    message(encode(0, 4)),
    message("0x01"),
    returnDataReceipt({ id: LEDGER, data: encode(3) }),
  );
  const { platform } = await startService(makeChain([[transaction]]));
  const source = `on.Quote(({ event }) => console.log("default", event.price));
    on.Quote({ sources: ["LOG", "RETURN"], handle: ({ event, meta }) => console.log(meta.source, event.price) });
    onMessage.Withdrawal(({ event }) => console.log(event.recipient, event.amount, event.data.token, event.data.units));`;
  await platform.deploy(withHandlers(makeBundle({ abi: buildAbi(description), ids: [LEDGER] }), TOTAL, source));
  expect(await loggedLines(platform)).toEqual([
    "default 2n",
    "LOG 2n",
    `${makeId("bob")} 5n ${makeId("token")} 9n`,
    "RETURN 3n",
  ]);
  expect(await platform.rows("acme/app", "Quote", "price")).toEqual([{ price: "2" }]);
});

test("`tables` chooses what is stored, and handlers still get every event", async () => {
  const misfit = { ...paid(1), data: "0x01" };
  const { platform } = await startService(makeChain([[payment(1)], [payment(2), succeeding(misfit)]]));
  const source = `${ADD_TO_TOTAL} on._Call(({ event }) => console.log(event.function));`;
  const { live } = await platform.deploy(withHandlers(makeBundle(ledger(), { tables: [] }), TOTAL, source));
  expect(live).toMatchObject({ rows: { Total: 1 }, undecoded: 1 });
  expect(Object.keys(live.rows)).toEqual(["Total"]);
  expect(await entityRows(platform, "Total", "sum::int")).toEqual([{ sum: 3 }]);
  expect(await loggedLines(platform)).toEqual(["pay", "pay"]);
  const rootsOf = async (name) =>
    (await platform.query(name, "{ __schema { queryType { fields { name } } } }")).__schema.queryType.fields.map(
      (each) => each.name,
    );
  expect(await rootsOf("acme/app")).toEqual(["Total", "Total_by_id", "_meta"]);

  const some = await platform.deploy(makeBundle(ledger(), { identifier: "some", tables: ["Paid"] }));
  expect([some.live.rows, await rootsOf("acme/some")]).toEqual([{ Paid: 2 }, ["Paid", "_meta"]]);
  await platform.deploy(makeBundle(ledger(), { identifier: "none", tables: [] }));
  const { none } = await platform.query("graph/acme", "{ none { _meta { indexedHeight digest(block: 2) } } }");
  expect(none._meta).toEqual({ indexedHeight: 2, digest: expect.stringMatching(/^1:/) });

  expect((await platform.upload(makeBundle(ledger(), { identifier: "some" }))).outcome).toBe("created");
  for (const [settings, cause] of [
    [{ tables: ["Piad"] }, /Did you mean .*Paid/],
    [{ tables: ["_Transaction"] }, /transactions = true/],
    [{ tables: [], indexes: ["Paid.amount"] }, /not stored/],
  ])
    await expect(platform.upload(makeBundle(ledger(), settings))).rejects.toThrow(cause);
});
