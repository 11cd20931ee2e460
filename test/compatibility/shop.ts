import { encode, failing, range, succeeding } from "../indexing/ledger.ts";
import * as replay from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";

// The chain and the project that a fixture is made from: a factory opens shops, which take orders.

const { logDataReceipt, makeId } = replay;

const description = {
  structs: {
    Opened: { shop: "ContractId" },
    Ordered: {
      number: "u64",
      buyer: "Identity",
      amount: "u256",
      memo: "String",
      tip: "Option<u64>",
      items: "Vec<u64>",
      size: "Size",
    },
    Cancelled: { number: "u64" },
  },
  enums: { Size: { Small: "()", Large: "()" } },
  logs: ["Opened", "Ordered", "Cancelled"],
  functions: { cancel: { inputs: { number: "u64" }, output: "u64" } },
};
export const abi = buildAbi(description);

export const FACTORY = makeId("factory");
export const SHOPS = range(0, 3).map((number) => makeId(`shop ${number}`));
export const BUYERS = range(0, 2).map((number) => makeId(`buyer ${number}`));
/** The last is longer than any index holds whole. */
export const MEMOS = ["", "tea", "it's \0 \\ 😀", "long ".repeat(60)];

/** The chain's height when the previous deployments stop, when the dump is made, and at two later times. */
export const HEIGHTS = { early: 8, dumped: 16, grown: 24, last: 32 };
/** The third is quiet until after the dump, and the fourth is opened after it. */
const OPENED_AT = [1, 3, 12, 20];

const log = (id, type, ...parts) => logDataReceipt({ id, logId: logIdOf(description, type), data: encode(...parts) });

function ordered(id, number) {
  const memo = Buffer.from(MEMOS[number % MEMOS.length]);
  const items = range(1, number % 3);
  const amount = [number % 5 === 0 ? 1 : 0, 0, 0, number * 7];
  const tip = number % 2 ? [1, number] : [0];
  const buyer = [number % 2, BUYERS[number % 3]];
  return log(
    id,
    "Ordered",
    number,
    ...buyer,
    ...amount,
    memo.length,
    memo.toString("hex"),
    ...tip,
    items.length,
    ...items,
    number % 2,
  );
}

function transactionsAt(height) {
  if (height % 7 === 0) return [];
  const open = SHOPS.filter((_, place) => height >= (place === 2 ? 18 : OPENED_AT[place]));
  const shop = open[height % open.length];
  const coins = { id: shop, amount: height, assetId: makeId("coin") };
  const opened = SHOPS.filter((_, place) => OPENED_AT[place] === height).map((id) => log(FACTORY, "Opened", id));
  // Numbers come round again, so that some orders change, and some return after they were cancelled.
  const transactions = [succeeding(...opened, ordered(shop, height % 11), ordered(SHOPS[0], 100 + height))];
  if (height % 3 === 0) {
    const number = (height - 2) % 11;
    const call = replay.sdkCall({ to: shop, functionName: "cancel", argumentData: encode(number) });
    transactions.push(
      succeeding(call, log(shop, "Cancelled", number), replay.returnDataReceipt({ id: shop, data: encode(1) })),
    );
  }
  if (height % 4 === 0) {
    transactions.push(
      succeeding(
        replay.mintReceipt(coins),
        replay.burnReceipt(coins),
        replay.transferReceipt({ ...coins, to: FACTORY }),
        replay.transferOutReceipt({ ...coins, to: BUYERS[0] }),
        replay.messageOutReceipt({ sender: shop, recipient: BUYERS[1], amount: height }),
        log(shop, "Cancelled", "0x01"),
      ),
    );
  }
  if (height % 5 === 0) transactions.push(failing(ordered(shop, 999), replay.revertReceipt({ id: shop, code: 42 })));
  return transactions;
}

export const blocks = replay.makeChain(range(1, HEIGHTS.last).map(transactionsAt));

const ENTITIES = `type Shop @entity {
  id: ID!
  volume: BigInt!
  orders: [Order!]! @derivedFrom(field: "shop")
}

type Order @entity {
  id: ID!
  shop: Shop!
  number: U64! @unique
  buyer: Identity!
  amount: U256!
  memo: String! @indexed
  tip: U64
  items: [U64!]!
  detail: Json
}

type Receipt @entity(immutable: true) {
  id: ID!
  order: Order
  time: DateTime!
}
`;

const handlersWith = (extra) => `import { contracts, on, Order, Receipt, Shop } from "forc-index/generated";

on.Opened(({ event }) => contracts.shop.register(event.shop));

on.Ordered(({ event, meta }) => {
  const shop = Shop.getOrCreate(meta.contractId, { volume: 0n });
  const { number, buyer, amount, memo, tip, items, size } = event;
  const sameTip = Order.findMany(Order.tip.eq(1n)).length;
  Order.save({ id: String(number), shop: shop.id, number, buyer, amount, memo, tip, items, detail: { size, sameTip } });
  Receipt.save({ id: meta.id, order: String(number), time: meta.timestamp });
  ${extra}
  Shop.save({ ...shop, volume: shop.volume + amount });
});

on.Cancelled(({ event }) => {
  console.log("cancelled", event.number);
  Order.delete(String(event.number));
});
`;

/** A project's files, in a folder named like its identifier. `extra` is a statement for the handler of orders. */
export function projectFiles(identifier, extra = "") {
  const files = {
    "Forc.toml": `[project]
name = "shops"
entry = "main.sw"
license = "Apache-2.0"

[project.metadata.index]
namespace = "acme"
identifier = "${identifier}"
abi = "shop-abi.json"
contract_id = "${FACTORY}"
start_block = 0
indexes = ["Ordered.memo", "Ordered.amount", "Order.amount"]
entities = "entities.graphql"
handlers = "handlers.ts"

[[project.metadata.index.contracts]]
name = "shop"
abi = "shop-abi.json"
`,
    "shop-abi.json": JSON.stringify(abi),
    "entities.graphql": ENTITIES,
    "handlers.ts": handlersWith(extra),
  };
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`${identifier}/${name}`, text]));
}
