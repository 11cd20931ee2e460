import { pruneArchive } from "@forc-index/registry";
import { getMessageId } from "fuels";
import { expect, test } from "vitest";
import { countLookups } from "../chain/busy-chain.ts";
import { loggedLines, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import * as make from "../replay/index.ts";
import { BASE_ASSET, COIN_AMOUNT, PAYER, sealChain } from "../replay/seal-chain.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { amountsOf, encode, failing, LEDGER, ledger, payment, range, succeeding } from "./ledger.ts";
import { startService } from "./start-service.ts";

const [OTHER, USER] = ["other", "user"].map(make.makeId);
const inLedger = (...receipts) =>
  succeeding(make.callReceipt({ to: LEDGER, amount: 100 }), ...receipts, make.returnDataReceipt({ id: LEDGER }));
const message = { sender: LEDGER, recipient: USER, amount: 3, nonce: OTHER, data: "0xaa" };
const blocks = sealChain(
  make.makeChain([
    [payment(1, OTHER), payment(2)],
    [
      make.makeTransaction({ receipts: [] }),
      failing(make.callReceipt({ to: LEDGER }), make.revertReceipt({ id: LEDGER })),
    ],
    [],
    [inLedger(make.messageOutReceipt(message))],
  ]),
);
const idAt = (height, index) => blocks[height].transactions[index].id;
const whole = (identifier) => makeBundle(ledger(), { identifier, transactions: true });

test("`_Transaction` has each transaction that the contract took part in, and only those who ask pay for it", async () => {
  const { node, platform } = await startService(blocks);
  const asked = countLookups(node);
  await platform.deploy(makeBundle(ledger()));
  expect(asked).toEqual({ blocks: 0, transactions: 0 });
  await expect(platform.rows("acme/app", "_Transaction", "kind")).rejects.toThrow("Cannot query field");

  await platform.deploy(whole("whole"));
  const place = (height, index, succeeded) => ({
    _tx_id: idAt(height, index),
    _contract_id: LEDGER,
    kind: "Script",
    succeeded,
    sender: PAYER,
    fee: String(height),
    gas_used: "2000",
  });
  expect(
    await platform.rows("acme/whole", "_Transaction", "_tx_id _contract_id kind succeeded sender fee gas_used"),
  ).toEqual([place(1, 1, true), place(2, 1, false), place(4, 0, true)]);
  const [first] = await platform.rows(
    "acme/whole",
    "_Transaction",
    "inputs { kind owner amount asset_id contract_id utxo_id } outputs { kind to amount contract_id }",
  );
  const { utxoId } = blocks[1].transactions[1].inputs[1];
  expect(first).toEqual({
    inputs: [
      { kind: "Contract", owner: null, amount: null, asset_id: null, contract_id: LEDGER, utxo_id: null },
      {
        kind: "Coin",
        owner: PAYER,
        amount: String(COIN_AMOUNT),
        asset_id: BASE_ASSET,
        contract_id: null,
        utxo_id: utxoId,
      },
    ],
    outputs: [
      { kind: "Contract", to: null, amount: null, contract_id: LEDGER },
      { kind: "Change", to: PAYER, amount: String(COIN_AMOUNT - 1), contract_id: null },
    ],
  });
  expect(await amountsOf(platform, "acme/whole")).toEqual([2]);

  await platform.deploy(whole("second"));
  expect(asked, "once for both").toEqual({ blocks: 0, transactions: 3 });
  await platform.restartWorker(() => pruneArchive(platform.sql, 1));
  expect(await platform.sql`select height from forc_index.archive_details`).toEqual([{ height: 4 }]);
});

test("handlers get the whole transaction, the header and each receipt's other fields", async () => {
  const { platform } = await startService(blocks);
  const source = `
    onInit(({ block }) => console.log("init", block.prevRoot));
    on.Paid(({ transaction, block }) => { transaction.inputs.length = 0; console.log("paid", transaction.sender, String(transaction.fee + 1n), block.id); });
    on.Paid(({ transaction }) => console.log("inputs", transaction.inputs.map(({ kind }) => kind).join()));
    onReceipt("CALL", ({ receipt }) => console.log("call", String(receipt.gas + receipt.pc)));
    onReceipt("MESSAGE_OUT", ({ receipt }) => console.log("message", receipt.messageId, String(receipt.len)));
    onBlock(({ block }) => console.log("block", block.height, block.transactionCount), { every: 3 });
    onTransaction(({ transaction: { kind, receipts }, meta }) => console.log(meta.blockHeight, kind, receipts.length), { everywhere: true });`;
  await platform.deploy(withHandlers(whole("app"), TOTAL, source));
  const messageId = getMessageId({ ...message, amount: 3 });
  expect(await loggedLines(platform)).toEqual([
    `init ${blocks[0].header.prevRoot}`,
    "block 0 0",
    "1 Script 5",
    "call 911000",
    `paid ${PAYER} 2 ${blocks[1].id}`,
    "inputs Contract,Coin",
    "1 Script 5",
    "1 Mint 0",
    "2 Create 0",
    "2 Mint 0",
    "3 Mint 0",
    "block 3 1",
    "call 911000",
    `message ${messageId} 1`,
    "4 Script 5",
    "4 Mint 0",
  ]);
});

test("more transactions than one slice asks for all get their rows, once the node has them", async () => {
  const [
    {
      transactions: [one],
    },
  ] = blocks.slice(4);
  const many = make.makeChain(range(1, 3).map(() => Array(700).fill({ ...one, id: "" })));
  const { node, platform } = await startService(many);
  await platform.deploy(makeBundle(ledger(), { identifier: "plain" }));
  node.setFirstHeight(3);
  await platform.upload(whole("app"));
  await eventually(async () =>
    expect((await platform.deployments("acme/app"))[0]).toMatchObject({
      status: "STALLED",
      problem: expect.stringContaining("needs block 1 from a node"),
    }),
  );
  node.setFirstHeight(0);
  expect((await platform.caughtUp("acme/app")).rows).toMatchObject({ _Transaction: 2100, _Call: 2100 });
});

test("with `outgoing_calls`, the coins that came in less those that went out are the contract's balance", async () => {
  const forwarding = inLedger(
    make.callReceipt({ id: LEDGER, to: OTHER, amount: 30 }),
    make.returnDataReceipt({ id: OTHER }),
    make.transferOutReceipt({ id: LEDGER, to: USER, amount: 5 }),
  );
  const { platform } = await startService(make.makeChain([[forwarding]]));
  await platform.deploy(makeBundle(ledger(), { outgoingCalls: true }));
  expect(await platform.rows("acme/app", "_OutgoingCall", "_contract_id to amount")).toEqual([
    { _contract_id: LEDGER, to: OTHER, amount: "30" },
  ]);
  const sum = (table) => `(select sum(amount) from "acme.app"."${table}")`;
  expect(
    await platform.sql.unsafe(
      `select (${["_Call", "_OutgoingCall", "_Transfer"].map(sum).join(" - ")})::int as balance`,
    ),
  ).toEqual([{ balance: 65 }]);
});

test("an SRC-14 proxy's own events are decoded, but not by a deployment whose tables predate that", async () => {
  // From the ABI of the proxy that fuels and `forc deploy` use.
  const [TARGET_SET, OWNER_SET] = ["2151606668983994881", "10870989709723147660"];
  const log = (logId, ...data) => make.logDataReceipt({ id: LEDGER, logId, data: encode(...data) });
  const upgrade = inLedger(log(TARGET_SET, OTHER), log(OWNER_SET, 1, 0, USER), log(OWNER_SET, 2), log(TARGET_SET, 5));
  const { node, platform } = await startService({ blocks: make.makeChain([[upgrade], [upgrade]]), height: 1 });
  expect((await platform.deploy(makeBundle(ledger()))).live.undecoded).toBe(1);
  expect(await platform.rows("acme/app", "_ProxyEvent", "event new_target new_owner { variant bits }")).toEqual([
    { event: "ProxyTargetSet", new_target: OTHER, new_owner: null },
    { event: "ProxyOwnerSet", new_target: null, new_owner: { variant: "Address", bits: USER } },
    { event: "ProxyOwnerSet", new_target: null, new_owner: null },
  ]);

  await platform.restartWorker(() => platform.sql`update forc_index.deployments set layout_version = 1`);
  node.setHeight(2);
  expect((await platform.caughtUp("acme/app", 2)).rows).toMatchObject({ _ProxyEvent: 3, _Undecoded: 5 });
});
