import { readdirSync, readFileSync } from "node:fs";
import { compileDecoder } from "@forc-index/abi";
import { parseBundle, planIndexer } from "@forc-index/project";
import fc from "fast-check";
import { buildSchema, graphqlSync, validateSchema } from "graphql";
import { expect, test } from "vitest";
import { logOracle } from "../support/abi-oracle.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";
import { printModel } from "../support/print-model.ts";

const readJson = (...path) => JSON.parse(readFileSync(corpusPath(...path), "utf8"));

function plan(...abis) {
  const contracts = abis.map((abi, index) => ({
    name: `v${index}`,
    abi,
    ids: "*",
    startBlock: index,
    endBlock: index,
  }));
  return planIndexer(parseBundle({ version: 1, namespace: "acme", identifier: "corpus", contracts, indexes: [] }));
}

function schemaOf(model) {
  const roots = model.tables.map(({ name, typeName }) => `${name}: ${typeName}`).join(" ");
  const schema = buildSchema(`${printModel(model)} type Query { ${roots} }`);
  expect(validateSchema(schema)).toEqual([]);
  return schema;
}

describeCorpus("real ABIs", () => {
  const files = readdirSync(corpusPath("abis"), { recursive: true }).filter((file) => file.endsWith(".json"));
  const abis = files.sort().map((file) => ({ file, json: readJson("abis", file) }));
  const current = abis.filter(({ json }) => (json.encodingVersion ?? json.encoding) === "1");

  test.each(abis.filter((abi) => !current.includes(abi)))("$file is refused for its encoding", ({ json }) => {
    expect(() => plan(json)).toThrow(/encoding 0/);
  });

  test.each(current)("$file gives tables that hold generated values of each logged type", ({ json }) => {
    const { model, contracts } = plan(json);
    const [{ abi, bindings }] = contracts;
    const schema = schemaOf(model);
    expect([...bindings.functions.keys()]).toEqual(json.functions.map(({ name }) => name));

    for (const { logId } of json.loggedTypes) {
      const oracle = logOracle(json, logId);
      const decoder = compileDecoder(abi.loggedTypes.get(logId));
      const { table, toFields } = bindings.logs.get(logId);
      for (const [index, { bytes, expected, row }] of fc.sample(oracle.values, 20).entries()) {
        const value = decoder.decode(bytes);
        expect(value).toStrictEqual(expected);
        if (index > 2) continue;
        const source = `{ row: ${table.name} { __typename ${oracle.selection} } }`;
        const reply = graphqlSync({ schema, source, rootValue: { [table.name]: toFields(value) } });
        expect(reply).toEqual({ data: { row: { __typename: table.typeName, ...row } } });
      }
    }
  });

  test("all of them merge into one valid schema", () => {
    const { model, contracts } = plan(...current.map(({ json }) => json));
    schemaOf(model);
    const bound = contracts.flatMap(({ bindings }) => [...bindings.logs.values()]);
    expect(bound).toHaveLength(current.flatMap(({ json }) => json.loggedTypes).length);
  });

  test("Mira's mainnet logs decode to what abi-coder reads", () => {
    const json = readJson("chain/mira/amm-abi.json");
    const [{ abi, bindings }] = plan(json).contracts;
    const counts = {};
    for (const file of readdirSync(corpusPath("chain/mira/txs"))) {
      for (const { receiptType, id, rb, data } of readJson("chain/mira/txs", file).status.receipts) {
        if (receiptType !== "LOG_DATA" || !id?.startsWith("0x2e40f2b2")) continue;
        const value = compileDecoder(abi.loggedTypes.get(rb)).decode(Buffer.from(data.slice(2), "hex"));
        expect(value).toStrictEqual(logOracle(json, rb).decode(data).expected);
        const { name } = bindings.logs.get(rb).table;
        counts[name] = (counts[name] ?? 0) + 1;
      }
    }
    const once = { CreatePoolEvent: 1, MintEvent: 1, SetNameEvent: 1, SetSymbolEvent: 1, SetDecimalsEvent: 1 };
    expect(counts).toEqual({ SwapEvent: 105, TotalSupplyEvent: 3, ...once });
  });
});
