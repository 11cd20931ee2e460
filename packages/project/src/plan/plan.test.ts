import { describe, expect, test } from "vitest";
import { buildAbi } from "../../../../test/support/abi-builder.ts";
import { bundleDigest, checkName, MAX_BUNDLE_BYTES, parseBundle, planIndexer, serializeBundle } from "./index.ts";

const [A, B] = ["a", "b"].map((digit) => `0x${digit.repeat(64)}`);
const abiOf = (amount) => buildAbi({ structs: { Swap: { amount } }, logs: ["Swap"] });
const contract = (changes) => ({ name: "amm", abi: abiOf("u64"), ids: [A], startBlock: 0, ...changes });
const bundle = (changes) => ({
  version: 1,
  namespace: "acme",
  identifier: "amm",
  contracts: [contract()],
  indexes: [],
  ...changes,
});
const withContracts = (...changes) => bundle({ contracts: changes.map(contract) });

describe("parseBundle", () => {
  test("reads back what was serialised", () => {
    const full = bundle({
      network: "mainnet",
      deployedOn: { chainId: "9889", origin: "https://example.org" },
      indexes: ["Swap.amount"],
    });
    expect(parseBundle(JSON.parse(serializeBundle(full)))).toEqual(full);
  });

  test.each([
    [null, /not valid: expected object/],
    [bundle({ version: 2, handlers: "" }), /format version 2/],
    [bundle({ views: [] }), /Unrecognized key: "views"/],
    [bundle({ namespace: "graph" }), /reserved/],
    [bundle({ identifier: "a.b" }), /not a valid identifier/],
    [bundle({ network: "main\0net" }), /`network`.*control characters/],
    [bundle({ contracts: [] }), /`contracts`/],
    [bundle({ contracts: Array(65).fill(contract()) }), /`contracts`.*64/],
    [bundle({ indexes: Array(201).fill("a") }), /`indexes`.*200/],
    [bundle({ entities: "é".repeat(200_000) }), /`entities`.*262144 bytes/],
    [bundle({ handlers: { code: " ".repeat(2 ** 21 + 1), sourceMap: "" } }), /`handlers.code`.*2097152 bytes/],
    [withContracts({ ids: ["0x12"] }), /`contracts\[0\].ids\[0\]`.*64 lower-case hex/],
    [withContracts({ ids: "any" }), /"\*" or a list/],
    [withContracts({ ids: [A, A] }), /listed twice/],
    [withContracts({ startBlock: -1 }), /startBlock/],
    [withContracts({ startBlock: 1.5 }), /startBlock/],
    [withContracts({ endBlock: 2 ** 32 }), /endBlock/],
    [withContracts({ startBlock: 5, endBlock: 4 }), /end block is before/],
    [withContracts({ abi: undefined }), /`contracts\[0\].abi`/],
    [withContracts({ abi: { a: JSON.parse(`${"[".repeat(200)}${"]".repeat(200)}`) } }), /nests more than 100/],
    [withContracts({ abi: { a: "é".repeat(MAX_BUNDLE_BYTES / 2) } }), /the limit is 8388608/],
  ])("refuses case %#", (json, message) => {
    expect(() => parseBundle(json)).toThrow(
      expect.objectContaining({ name: "UserError", message: expect.stringMatching(message) }),
    );
  });
});

test("names", () => {
  for (const name of ["a", "graph", "a-b_9", "a".repeat(31)]) expect(checkName("identifier", name)).toBe(name);
  for (const name of ["", "9a", "-a", "Acme", "a b", "a\n", "é", "a".repeat(32)]) {
    expect(() => checkName("namespace", name)).toThrow(/not a valid namespace/);
  }
});

describe("the stored form", () => {
  const small = withContracts({ abi: JSON.parse('{"b":[1,null],"__proto__":"x"}'), ids: "*", endBlock: undefined });

  test("has sorted keys and no spaces", () => {
    expect(serializeBundle(small)).toBe(
      '{"contracts":[{"abi":{"__proto__":"x","b":[1,null]},"ids":"*","name":"amm","startBlock":0}],' +
        '"identifier":"amm","indexes":[],"namespace":"acme","version":1}',
    );
  });

  test("has a digest that stays the same from release to release", () => {
    // sha256sum of {"contracts":[{"abi":{"__proto__":"x","b":[1,null]},"ids":"*","startBlock":0}],"version":1}
    expect(bundleDigest(small)).toBe("0d3125346a1b7e9417c5f4436bbe64f8925d2cdcb93e0cdebbba331d59675c6b");
  });

  test("has a digest that changes only with the rows", () => {
    const same = [
      bundle(),
      bundle({ indexes: ["Swap.amount"], network: "n", deployedOn: { chainId: "0" } }),
      withContracts({ name: "x" }),
    ];
    expect(new Set(same.map(bundleDigest)).size).toBe(1);
    expect(bundleDigest(withContracts({ ids: [A, B] }))).toBe(bundleDigest(withContracts({ ids: [B, A] })));
    const changes = [{}, { ids: [B] }, { ids: "*" }, { startBlock: 1 }, { endBlock: 9 }, { abi: abiOf("u8") }];
    expect(new Set(changes.map((change) => bundleDigest(withContracts(change)))).size).toBe(changes.length);
  });
});

test("entities and handlers are in the digest, and @indexed is not", () => {
  const entities = "type Pool @entity { id: ID! volume: U64! }";
  const digestOf = (changes) => bundleDigest(bundle({ entities, ...changes }));
  expect(digestOf({ entities: entities.replace("U64!", "U64! @indexed") })).toBe(digestOf());
  const handlers = ["a()", "b()"].map((code) => ({ handlers: { code, sourceMap: "{}" } }));
  const changes = [{}, { entities: undefined }, { entities: entities.replace("U64", "U128") }, ...handlers];
  expect(new Set(changes.map(digestOf)).size).toBe(changes.length);
});

test("with handlers, which pick contracts by name, the names are in the digest", () => {
  const named = (name) => bundleDigest({ ...withContracts({ name }), handlers: { code: "a()", sourceMap: "{}" } });
  expect(named("pool")).not.toBe(named("vault"));
});

describe("planIndexer", () => {
  test("a factory's template does not decide where indexing starts", () => {
    expect(planIndexer(withContracts({ startBlock: 7 }, { name: "child", ids: [] })).startBlock).toBe(7);
  });

  test("the ABI that starts first keeps the plain names, wherever it is listed", () => {
    const plan = planIndexer(
      withContracts({ abi: abiOf("u256"), startBlock: 10, endBlock: 20 }, { startBlock: 3, endBlock: 9 }),
    );
    const rows = plan.contracts.map(({ bindings }) => [...bindings.logs.values()][0].toFields({ amount: "1" }));
    expect(rows).toEqual([{ amount_u256: "1" }, { amount: "1" }]);
    expect(plan).toMatchObject({ startBlock: 3, endBlock: 20, warnings: [] });
  });

  test.each([
    [
      [{ endBlock: 10 }, { name: "v2", ids: [B, A], startBlock: 10 }],
      `"amm" and "v2" both index ${A} at block 10`,
      "end_block = 9",
    ],
    [[{ ids: "*" }, { ids: "*" }], "any contract's `Swap` logs at block 0", "do not overlap"],
    [[{ name: "pool", abi: { types: [] } }], 'Contract "pool": The ABI uses encoding 0', "current forc"],
  ])("refuses case %#", (contracts, message, hint) => {
    const error = { message: expect.stringContaining(message), hint: expect.stringContaining(hint) };
    expect(() => planIndexer(withContracts(...contracts))).toThrow(expect.objectContaining(error));
  });

  test("other ids, and any contract with other logs, may share blocks", () => {
    const plan = planIndexer(
      withContracts({ endBlock: 5 }, { ids: [B] }, { ids: "*" }, { ids: "*", abi: buildAbi({ logs: ["u8"] }) }),
    );
    expect(plan.contracts).toHaveLength(4);
    expect(plan.endBlock).toBeUndefined();
  });

  test("ABIs that each keep the limit on size cannot add up without end", () => {
    const abi = buildAbi({ structs: { "D<T>": { a: "T", b: "T" } }, logs: [`${"D<".repeat(10)}u8${">".repeat(10)}`] });
    expect(() => planIndexer(withContracts(...Array(64).fill({ abi, ids: [] })))).toThrow(/500000 parts together/);
  });

  test("warns of what cannot be decoded", () => {
    const abi = buildAbi({ logs: ["Option<raw_ptr>"], functions: { peek: { output: "raw_ptr" } } });
    expect(planIndexer(withContracts({ abi })).warnings).toEqual([
      expect.stringMatching(/^Logs of `Option<.*_Undecoded.*no known encoding/),
      expect.stringMatching(/^Calls of `peek`.*no known encoding/),
    ]);
  });
});
