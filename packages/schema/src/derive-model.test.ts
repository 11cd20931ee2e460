import { parseAbi } from "@forc-index/abi";
import { buildSchema, validateSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { buildAbi } from "../../../test/support/abi-builder.ts";
import { printModel } from "../../../test/support/print-model.ts";
import { deriveModel, LAYOUT_VERSION } from "./index.ts";

/** Derives a model, checks that its SDL is valid, and gives short views of it. */
function derive(descriptions, indexes = []) {
  const abis = [descriptions].flat().map((each) => parseAbi(each.concreteTypes ? each : buildAbi(each)));
  const { model, bindings } = deriveModel({ abis, indexes });
  const schema = buildSchema(
    `${printModel(model)} type Query { a: Int } type Subscription { a: Int } type PageInfo { a: Int }`,
  );
  expect(validateSchema(schema)).toEqual([]);
  const table = (name) => model.tables.find((each) => each.name === name);
  const own = model.tables.filter(({ kind }) => kind === "event");
  return {
    model,
    bindings,
    schema,
    table,
    names: own.map(({ name }) => name),
    typeNames: own.map(({ typeName }) => typeName),
    columns: (name) =>
      table(name)
        .columns.slice(8)
        .map((column) => column.name),
    fields: (typeName) =>
      Object.values(schema.getType(typeName).getFields())
        .filter(({ name }) => !/^_[a-z]/.test(name))
        .map(({ name, type }) => `${name}: ${type}`)
        .join(", "),
    values: (typeName) =>
      schema
        .getType(typeName)
        .getValues()
        .map(({ name }) => name),
    toFields: (abi, value) => [...bindings[abi].logs.values()][0].toFields(value),
  };
}

const logging = (structs, enums = {}) => ({ structs, enums, logs: Object.keys(structs).slice(0, 1) });
const many = (count, type) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`f${n}`, type]));

// Running deployments depend on these names. A change here needs a new LAYOUT_VERSION.
describe("layout 2", () => {
  const swap = logging(
    {
      "amm::Swap": {
        pool: "(AssetId, bool)",
        who: "Identity",
        fee: "Option<Fee>",
        side: "Side",
        route: "Route",
        limit: "Option<Option<U128>>",
        hops: "Vec<Option<Fee>>",
        marker: "Empty",
      },
      Fee: { to: "Address", delta: "I64" },
      Empty: {},
    },
    { Side: { Buy: "()", Sell: "()" }, Route: { Direct: "()", Via: "ContractId", Memo: "String" } },
  );

  test("columns, types and default indexes", () => {
    const { table, fields, values } = derive(swap);
    const spell = ({ name, shape, nullable }) => `${name} ${shape.scalar ?? shape.kind}${nullable ? "?" : ""}`;
    expect(LAYOUT_VERSION).toBe(2);
    expect(table("Swap").columns.map(spell).join(", ")).toBe(
      "_id Bytes, _block_height U32, _timestamp DateTime, _tx_id Bytes32, _tx_index U16, _receipt_index U16, " +
        "_contract_id ContractId, _source enum, pool__0 AssetId, pool__1 Boolean, who_variant enum, who_bits Bytes32, " +
        "fee object?, fee_to Address?, fee_delta I64?, side enum, route_variant enum, route_Via ContractId?, " +
        "route_Memo String?, limit object?, limit_variant enum?, limit_Some U128?, hops list, marker Boolean",
    );
    expect(table("Swap").indexes).toEqual(["_tx_id", "pool__0", "who_bits", "fee_to", "route_Via"]);
    expect(fields("Swap")).toBe(
      "pool: Tuple_AssetId_bool!, who: Identity!, fee: Fee, side: Side!, route: Route!, limit: Option_U128, hops: [Fee]!, marker: Boolean!",
    );
    expect(fields("Route")).toBe("variant: Route_Variant!, Via: ContractId, Memo: String");
    expect(values("Route_Variant")).toEqual(["Direct", "Via", "Memo"]);
    expect(fields("Option_U128")).toBe("variant: Option_U128_Variant!, Some: U128");
  });

  test("a value that needs no change is passed on as it is", () => {
    const value = {};
    expect(derive([swap, swap]).toFields(1, value)).toBe(value);
  });

  test("built-in tables", () => {
    const { model, fields } = derive({});
    expect(Object.fromEntries(model.tables.map(({ name }) => [name, fields(name)]))).toEqual({
      _ProxyEvent: "event: _ProxyEventName!, new_target: ContractId, new_owner: Identity",
      _Call: "caller: ContractId, function: String, arguments: Json, result: Json, amount: U64!, asset_id: AssetId!",
      _Transfer: "from: ContractId, to: Identity!, amount: U64!, asset_id: AssetId!",
      _Mint: "sub_id: Bytes32!, asset_id: AssetId!, amount: U64!",
      _Burn: "sub_id: Bytes32!, asset_id: AssetId!, amount: U64!",
      _MessageOut: "recipient: Address!, amount: U64!, nonce: Bytes32!, data: Bytes!, decoded: Json",
      _Failure: "function: String, reason: String!, code: U64, error: Json",
      _Undecoded: "log_id: U64!, data: Bytes!, reason: String!",
    });
  });

  test("a logged type that is not a struct has the one field `value`", () => {
    const logs = ["Option<b256>", "Side", "str", "str[3]", "Vec<u8>", "[u8; 2]", "(u64, B512)", "()", "Identity"];
    const { names, typeNames, fields, toFields } = derive({ enums: { Side: { Buy: "()" } }, logs });
    expect(names.join(" ")).toBe("Option_b256 Side str str_3 Vec_u8 Array_u8_2 Tuple_u64_B512 unit Identity");
    expect(typeNames.map((name) => fields(name).replace("value: ", "")).join(" ")).toBe(
      "Bytes32 Side_Value! String! String! [U8!]! [U8!]! Tuple_u64_B512_Value! Boolean! Identity!",
    );
    expect(toFields(0, null)).toEqual({ value: null });
  });
});

describe("names", () => {
  const each = (...paths) => ({
    structs: Object.fromEntries(paths.map((path) => [path, { a: "Identity" }])),
    logs: paths,
  });

  test("a struct with a name that GraphQL uses keeps its root field", () => {
    const taken = ["Query", "String", "PageInfo", "U64", "Subscription", "ID"];
    const { names, typeNames } = derive(each(...taken, "Query_Row"));
    expect(names).toEqual([...taken, "Query_Row"]);
    expect(typeNames.join(" ")).toBe("Query_Row_2 String_Row PageInfo_Row U64_Row Subscription_Row ID_Row Query_Row");
    const own = derive({ structs: { Identity: { a: "u8" }, S: { mine: "Identity" } }, logs: ["Identity", "S"] });
    expect(own.typeNames).toEqual(["Identity_Row", "S"]);
    expect(own.fields("S")).toBe("mine: Identity_Value!");
  });

  test("a clash brings in the module path", () => {
    const enums = { "amm::Error": { A: "()" }, "lib::math::Error": { B: "u8" } };
    const logs = ["amm::Error", "lib::math::Error", "Vec<amm::Error>", "Vec<lib::math::Error>"];
    expect(derive({ enums, logs }).names).toEqual([
      "amm_Error",
      "lib_math_Error",
      "Vec_amm_Error",
      "Vec_lib_math_Error",
    ]);
    expect(derive(each("a::S", "b::S", "a_S", "S")).names).toEqual(["a_S_2", "b_S", "a_S", "S"]);
    expect(derive({ structs: { Address: { a: "u8" } }, logs: ["std::address::Address", "Address"] }).names).toEqual([
      "std_Address",
      "Address",
    ]);
  });

  test("two layouts under one path in one ABI are two types", () => {
    const json = buildAbi({ structs: { A: { a: "u8" }, B: { b: "u8" } }, logs: ["A", "B"] });
    json.metadataTypes[1].type = "struct A";
    const { names, columns } = derive(json);
    expect(names.map((name) => [name, ...columns(name)])).toEqual([
      ["A", "a"],
      ["A_2", "b"],
    ]);
  });

  test.each([69, 400])("names that differ after %i characters stay apart", (length) => {
    const { model } = derive(each(`${"L".repeat(length)}1`, `${"L".repeat(length)}2`));
    const [first, second] = model.tables;
    expect(first.sqlName).not.toBe(second.sqlName);
    expect([first.sqlName.length, first.name.length]).toEqual([63, Math.min(length + 1, 200)]);
  });

  test("each field is its own column", () => {
    const fields = { id: "u8", order: "Order", order_id: "u8", from: "u8", block_height: "u8", xmin: "u8" };
    expect(derive(logging({ S: fields, Order: { id: "u8" } })).columns("S")).toEqual([
      "id",
      "order.id",
      "order_id",
      "from",
      "block_height",
      "xmin.",
    ]);
  });

  test("names that GraphQL cannot spell, or that look like ours, are changed", () => {
    const fields = Object.fromEntries([
      ["_id", "u8"],
      ["x_id", "u8"],
      ["größe", "u8"],
      ["__proto__", "Vec<Flag>"],
    ]);
    const { names, columns, values, toFields } = derive(
      logging({ _Call: fields }, { Flag: { true: "()", null: "()", On: "()" } }),
    );
    expect(names).toEqual(["x_Call"]);
    expect(columns("x_Call")).toEqual(["x_id_", "x_id", "gr_u00f6_u00dfe", "x__proto__"]);
    expect(values("Flag")).toEqual(["true_", "null_", "On"]);
    expect(toFields(0, JSON.parse('{"_id":1,"x_id":2,"größe":3,"__proto__":["true","On"]}'))).toEqual({
      x_id_: 1,
      x_id: 2,
      gr_u00f6_u00dfe: 3,
      x__proto__: ["true_", "On"],
    });
  });

  test("variants called variant and constructor", () => {
    const { fields, toFields } = derive({ enums: { E: { variant: "u8", constructor: "u8" } }, logs: ["E"] });
    expect(fields("E_Value")).toBe("variant: E_Variant!, variant_: U8, constructor: U8");
    expect(toFields(0, { variant: "variant", variant_: 1 }).value).toEqual({
      variant: "variant",
      variant_: 1,
      constructor: null,
    });
  });
});

test("a function's own structs get tables, unless any ABI logs them", () => {
  const structs = { Params: { a: "u8" }, Receipt: { a: "u8" }, Listed: { a: "u8" } };
  const inputs = { params: "Params", time: "Time", many: "Vec<Listed>", n: "u8" };
  const doc = 'Runs """it""" \\ \ud800.\nMore.';
  const { names, bindings, schema } = derive([
    { structs, functions: { run: { inputs, output: "Receipt", doc } } },
    { structs, logs: ["Receipt"] },
  ]);
  expect(names).toEqual(["Receipt", "Params"]);
  const run = bindings[0].functions.get("run");
  expect(
    [...run.inputs, run.output].map((binding) => (binding?.isOnRequest ? undefined : binding?.table.name)),
  ).toEqual(["Params", undefined, undefined, undefined, undefined]);
  expect(schema.getType("Params").description).toContain('`run`: Runs """it""" \\ \ufffd.');
});

describe("upgrades", () => {
  test("a struct keeps one table", () => {
    const { names, fields, toFields } = derive([
      logging({ S: { kept: "u8", gone: "u8", amount: "u64" } }),
      logging({ S: { amount: "u256", added: "bool", kept: "u8" } }),
      logging({ S: { kept: "u8", amount: "u64", amount_u256: "bool" } }),
    ]);
    expect(names).toEqual(["S"]);
    expect(fields("S")).toBe(
      "kept: U8!, gone: U8, amount: U64, amount_u256: U256, added: Boolean, amount_u256_: Boolean",
    );
    expect(toFields(1, { amount: "5", added: true, kept: 1 })).toEqual({ amount_u256: "5", added: true, kept: 1 });
    expect(toFields(2, { kept: 1, amount: "5", amount_u256: true })).toEqual({
      kept: 1,
      amount: "5",
      amount_u256_: true,
    });
  });

  test("nested structs and enums merge, inside lists, tuples and Options too", () => {
    const S = { inner: "Vec<(Option<Option<Inner>>, Blank)>", state: "State" };
    const { fields, values, toFields } = derive([
      logging({ S, Inner: { n: "u8" }, Blank: {} }, { State: { Open: "()" } }),
      logging({ S, Inner: { n: "u16" }, Blank: { x: "u8" } }, { State: { Closed: "u8", Open: "()" } }),
      logging({ S, Inner: { n: "u8" }, Blank: {} }, { State: { Closed: "bool" } }),
    ]);
    expect([fields("Inner"), fields("Blank")]).toEqual(["n: U8, n_u16: U16", "x: U8"]);
    expect(fields("State")).toBe("variant: State_Variant!, Closed: U8, Closed_bool: Boolean");
    expect(values("State_Variant")).toEqual(["Open", "Closed"]);
    expect(toFields(0, { inner: [{ _0: null, _1: true }], state: "Open" })).toEqual({
      inner: [{ _0: null, _1: {} }],
      state: { variant: "Open" },
    });
    const inner = (Some) => [
      { _0: { variant: "Some", Some }, _1: { x: 2 } },
      { _0: { variant: "None" }, _1: { x: 3 } },
    ];
    expect(toFields(1, { inner: inner({ n: 1 }), state: { variant: "Open" } }).inner).toEqual(inner({ n_u16: 1 }));
    expect(toFields(2, { inner: [], state: { variant: "Closed", Closed: false } }).state).toEqual({
      variant: "Closed",
      Closed_bool: false,
    });
  });

  test("layouts that would contain each other are refused", () => {
    const abis = [logging({ A: { b: "B" }, B: { n: "u8" } }), logging({ B: { a: "A" }, A: { n: "u8" } })];
    expect(() => derive(abis)).toThrow(/contains itself/);
  });
});

describe("indexes", () => {
  const abi = logging({ Swap: { amount: "u64", pool: "(u8, u8)", who: "Option<Identity>", hops: "Vec<u8>" } });

  test("change nothing else", () => {
    const { model, table, bindings } = derive(abi, [
      "Swap.pool._1",
      "Swap.who",
      "Swap.amount",
      "Swap.amount",
      "Swap._id",
      "_Call.function",
    ]);
    expect(table("Swap").indexes).toEqual(["_tx_id", "amount", "pool__1", "who_bits"]);
    expect(table("_Call").indexes).toContain("function");
    expect([...bindings[0].logs.values()][0].table).toBe(table("Swap"));
    const bare = ({ tables }) => tables.map((each) => ({ ...each, indexes: [] }));
    expect(bare(model)).toEqual(bare(derive(abi).model));
    expect(derive(abi).table("_Call").indexes).not.toContain("function");
  });

  test.each([
    ["Swpa.amount", 'Did you mean "Swap.amount"?'],
    ["Swap.who.bit", 'Did you mean "Swap.who.bits"?'],
    ["Swap.zzz", "Choose from amount, pool, who, hops, _id"],
    ["Swap", "one of amount"],
    ["Swap.pool", "one of _0, _1"],
    ["Swap.hops", "Remove it"],
    ["Swap.hops.x", "not inside a list"],
    ["_Call.result", "Remove it"],
  ])("%s is refused", (index, hint) => {
    expect(() => derive(abi, [index])).toThrow(expect.objectContaining({ hint: expect.stringContaining(hint) }));
  });
});

describe("limits", () => {
  test("a field that would overfill a row becomes JSON", () => {
    const { fields } = derive(logging({ S: { a: "Wide", b: "Small" }, Wide: many(291, "u8"), Small: many(2, "u8") }));
    expect(fields("S")).toBe("a: Json!, b: Small!");
  });

  test("only one variant counts toward a row, but all toward the columns", () => {
    const withVariants = (count) => derive(logging({ S: { e: "E" }, P: many(99, "u8") }, { E: many(count, "P") }));
    expect(withVariants(15).columns("S")).toHaveLength(1501);
    expect(withVariants(16).columns("S")).toEqual(["e"]);
  });

  test.each([
    [logging({ S: many(293, "u8") }), /293 fields, and a table can hold 292/],
    [{ logs: Array.from({ length: 501 }, (_, n) => `str[${n}]`) }, /more than 500 tables/],
    [
      { structs: { "S<T>": many(250, "u8") }, logs: Array.from({ length: 80 }, (_, n) => `S<str[${n}]>`) },
      /20000 columns/,
    ],
    [
      { structs: { "S<T>": many(250, "Address") }, logs: Array.from({ length: 8 }, (_, n) => `S<str[${n}]>`) },
      /2000 indexes/,
    ],
  ])("case %# is refused", (abi, message) => {
    expect(() => derive(abi)).toThrow(message);
  });
});
