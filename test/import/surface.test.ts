import { expect, test } from "vitest";
import { encode, failing, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import {
  burnReceipt,
  callReceipt,
  logDataReceipt,
  makeChain,
  makeId,
  mintReceipt,
  transferOutReceipt,
  transferReceipt,
} from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { bundleEnvio, envioManifest } from "./envio-project.ts";

const description = {
  structs: {
    Made: { child: "ContractId" },
    Paid: { amount: "u64" },
    Shapes: {
      wide: "U128",
      signed: "I64",
      maybe: "Option<u64>",
      none: "Option<u8>",
      pair: "(u8, bool)",
      who: "Identity",
      side: "Side",
      all: "Vec<AssetId>",
    },
  },
  enums: { Side: { Buy: "()", Sell: "u64" } },
  logs: ["Made", "Paid", "Shapes"],
};
const [MAIN, CHILD, STRANGER, USER, ASSET] = ["main", "child", "stranger", "user", "asset"].map(makeId);
const log = (id, type, ...data) => logDataReceipt({ id, logId: logIdOf(description, type), data: encode(...data) });
const coins = (amount) => ({ amount, assetId: ASSET });

const blocks = makeChain([
  [succeeding(log(MAIN, "Shapes", 1, 2, 2n ** 63n - 5n, 1, 7, 0, "0301", 1, USER, 0, 1, ASSET))],
  [
    succeeding(log(MAIN, "Made", CHILD)),
    succeeding(log(CHILD, "Paid", 10), log(STRANGER, "Paid", 20)),
    failing(log(CHILD, "Paid", 99)),
  ],
  [
    succeeding(
      mintReceipt({ id: MAIN, subId: ASSET, amount: 1 }),
      mintReceipt({ id: STRANGER, subId: ASSET, amount: 99 }),
      burnReceipt({ id: STRANGER, subId: ASSET, amount: 2 }),
      transferOutReceipt({ id: MAIN, to: USER, ...coins(3) }),
      transferReceipt({ id: STRANGER, to: MAIN, ...coins(99) }),
      callReceipt({ id: MAIN, to: STRANGER, ...coins(4) }),
    ),
  ],
  [succeeding(log(CHILD, "Paid", 30), log(CHILD, "Paid", 5))],
]);

const configFor = (networks) => `name: surface
ecosystem: fuel
contracts:
  - name: Child
    abi_file_path: abi.json
    events:
      - name: Paid
${networks}:
  - id: 0
    start_block: 0
    contracts:
      - name: Child
      - name: Main
        address: ${MAIN}
        abi_file_path: abi.json
        handler: src/handlers/all.ts
        events:
          - name: Made
          - name: Shapes
          - name: Anywhere
            logId: ${logIdOf(description, "Paid")}
          - name: Mint
          - name: Burn
          - name: Sent
            type: transfer
          - name: Call
`;

const schema = `type Seen { id: ID! what: String! source: String! params: Json! }
type Paid @index(fields: ["owner", ["amount", "DESC"]]) {
  id: ID!
  owner: Owner!
  amount: BigInt! @config(precision: 20)
  half: BigDecimal!
  at: Timestamp!
  note: String
}
type Owner { id: ID! larger: Int! payments: [Paid!]! @derivedFrom(field: "owner") }`;

const shared = `
const see = (what) => async ({ event, context }) => context.Seen.set({
  id: event.block.height + "-" + event.logIndex + "-" + what, what, source: event.srcAddress, notInSchema: 1,
  params: JSON.parse(JSON.stringify(event.params, (_, value) => typeof value === "bigint" ? value + "n" : value)),
});
async function pay(event, context, larger) {
  const { amount } = event.params;
  context.Paid.set({ id: String(amount), owner_id: event.srcAddress, amount, half: new BigDecimal(String(amount)).div(2), at: new Date(event.block.time * 1000), note: undefined });
  await context.Owner.getOrCreate({ id: event.srcAddress, larger: 0 });
  context.Owner.set({ ...(await context.Owner.getOrThrow(event.srcAddress)), larger: larger.length });
  if (amount === 5n) context.Paid.deleteUnsafe("10");
}`;

const HANDLERS = {
  networks: `import { BigDecimal, Child, Main, Seen } from "generated";${shared}
    for (const name of ["Shapes", "Mint", "Sent", "Call"]) Main[name].handler(see(name));
    for (const name of ["Anywhere", "Burn"]) Main[name].handler(see(name), { wildcard: true });
    Main.Made.contractRegister(({ event, context }) => context.addChild(event.params.child.bits));
    Child.Paid.handlerWithLoader({
      loader: ({ event, context }) => context.Paid.getWhere.amount.gt(event.params.amount),
      handler: ({ event, context, loaderReturn }) => pay(event, context, loaderReturn),
    });`,
  chains: `import { BigDecimal, indexer } from "envio";${shared}
    for (const event of ["Shapes", "Mint", "Sent", "Call"]) indexer.onEvent({ contract: "Main", event }, see(event));
    for (const event of ["Anywhere", "Burn"]) indexer.onEvent({ contract: "Main", event, wildcard: true }, see(event));
    indexer.contractRegister({ contract: "Main", event: "Made" }, async ({ event, context }) => context.chain.Child.add(event.params.child.bits));
    indexer.onEvent({ contract: "Child", event: "Paid" }, async ({ event, context }) =>
      pay(event, context, await context.Paid.getWhere({ amount: { _gt: event.params.amount } })));
    indexer.onBlock({ name: "even", where: () => ({ block: { height: { _gte: 2, _every: 2 } } }) }, async ({ block, context }) =>
      context.Seen.set({ id: "block " + block.height, what: "block", source: "", params: block.height }));`,
};

const seen = (what, source, params) => ({ what, source, params });
const SEEN = [
  seen("Shapes", MAIN, {
    wide: { upper: "1n", lower: "2n" },
    signed: { underlying: `${2n ** 63n - 5n}n` },
    maybe: { case: "Some", payload: "7n" },
    none: { case: "None" },
    pair: [3, true],
    who: { case: "ContractId", payload: { bits: USER } },
    side: { case: "Buy" },
    all: [{ bits: ASSET }],
  }),
  seen("Anywhere", CHILD, { amount: "10n" }),
  seen("Anywhere", STRANGER, { amount: "20n" }),
  seen("Mint", MAIN, { subId: ASSET, amount: "1n" }),
  seen("Burn", STRANGER, { subId: ASSET, amount: "2n" }),
  seen("Sent", MAIN, { to: USER, assetId: ASSET, amount: "3n" }),
  seen("Call", MAIN, { to: STRANGER, assetId: ASSET, amount: "4n" }),
  seen("Anywhere", CHILD, { amount: "30n" }),
  seen("Anywhere", CHILD, { amount: "5n" }),
];

test("versions 2 and 3 get every kind of event, in Envio's shapes, and entities keep their names", async () => {
  const { platform } = await startService(blocks);
  for (const [identifier, handlers] of Object.entries(HANDLERS)) {
    const bundle = await bundleEnvio({
      "Forc.toml": envioManifest('tables = ["Paid_Event"]', identifier),
      "config.yaml": configFor(identifier),
      "abi.json": buildAbi(description),
      "schema.graphql": schema,
      "src/handlers/all.ts": handlers,
    });
    await platform.deploy(bundle);
    const query =
      "{ Seen { what source params } Owner { id larger payments { amount half at note } } Paid_Event { amount } }";
    const { Seen, Owner, Paid_Event } = await platform.query(`acme/${identifier}/v1/graphql`, query);
    expect(Seen).toEqual([...SEEN, ...(identifier === "chains" ? [seen("block", "", 2), seen("block", "", 4)] : [])]);
    const rest = { at: "2025-01-01T00:00:04+00:00", note: null };
    const payments = [
      { amount: "30", half: "15", ...rest },
      { amount: "5", half: "2.5", ...rest },
    ];
    expect(Owner).toEqual([{ id: CHILD, larger: 2, payments }]);
    expect(Paid_Event.map(({ amount }) => amount)).toEqual(["10", "20", "30", "5"]);
  }
});
