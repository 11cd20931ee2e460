import { mkdir, mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseBundle, planIndexer } from "@forc-index/project";
import { servedModel } from "@forc-index/schema";
import { GraphQLSchema, parse, validate, validateSchema } from "graphql";
import { afterAll, expect, test } from "vitest";
import { printFirstQuery } from "../../packages/graphql/src/first-query.ts";
import { buildHasuraSchema } from "../../packages/graphql/src/hasura/build-schema.ts";
import { buildIndexerSchema, buildNamespaceSchema } from "../../packages/graphql/src/schema/build-schema.ts";
import { buildAbi } from "../support/abi-builder.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";
import { makeBundle } from "../support/service-client.ts";
import { hash } from "./service.ts";
import { typeCheck, writeClient } from "./type-check.ts";

const folder = await mkdtemp(join(tmpdir(), "forc-index-abis-"));
afterAll(() => rm(folder, { recursive: true }));
const modelOf = (abi, entities) => planIndexer(parseBundle({ ...makeBundle({ abi, ids: [hash(1)] }), entities })).model;

/** The service takes its own schemas for valid, so this is where they are checked. */
const faultsOf = (schema) => validateSchema(new GraphQLSchema({ ...schema.toConfig(), assumeValid: false }));

async function expectWorking(name, models) {
  await mkdir(join(folder, name));
  const indexers = models.map((model, index) => ({
    identifier: `app-${index}`,
    deploymentId: index,
    model: servedModel(model),
  }));
  for (const indexer of indexers) {
    const schema = await buildIndexerSchema(indexer);
    expect(faultsOf(schema)).toEqual([]);
    expect(faultsOf(await buildHasuraSchema(indexer))).toEqual([]);
    expect(validate(schema, parse(printFirstQuery([indexer], false)))).toEqual([]);
    await writeClient(join(folder, name, `${indexer.identifier}.ts`), indexer.model);
  }
  expect(faultsOf(await buildNamespaceSchema(indexers.slice(0, 5)))).toEqual([]);
  expect(await typeCheck(join(folder, name))).toBe("");
}

test("types named like the API's own give a valid schema and client", async () => {
  const names =
    `Query Subscription Mutation String Int Float ID U64 PageInfo Tables Array Call _Call _Meta _meta _PageInfo
    _Integer _Status _Direction _Interval _Filter_Int _List_U8 __Type __proto__ constructor`.split(/\s+/);
  const fields = { and: "u8", _and: "u8", null: "Vec<u8>", a_b: "u8", a: "(u8, b256)", _id: "u8", e: "Words" };
  const structs = Object.fromEntries(names.map((name) => [name, fields]));
  const enums = { Words: { true: "()", null: "()", constructor: "()" } };
  const abi = buildAbi({ structs, enums, logs: names });
  const entities = ["Query", "Query_by_id", "Int", "PageInfo", "Tables", "Words", "constructor"]
    .map((name) => `type ${name} { id: ID! and: Int and_id: String null: [${name}] constructor: Tables }`)
    .join(" ");
  await expectWorking("awkward", [modelOf(abi), modelOf(buildAbi({})), modelOf(abi, entities)]);
});

describeCorpus("real ABIs", async () => {
  test("each gives a valid schema, first query and client", async () => {
    const files = (await readdir(corpusPath("abis"), { recursive: true })).filter((name) => name.endsWith(".json"));
    const abis = await Promise.all(
      files.map(async (name) => JSON.parse(await readFile(corpusPath("abis", name), "utf8"))),
    );
    const models = abis.filter((abi) => (abi.encodingVersion ?? abi.encoding) === "1").map((abi) => modelOf(abi));
    expect(models.length).toBeGreaterThan(0);
    await expectWorking("corpus", models);
  });
});
