import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from "graphql";
import { expect, onTestFinished, test } from "vitest";
import { startMarket } from "../entities/market.ts";
import { typeCheck } from "./type-check.ts";

// Its CommonJS build, which shares our copy of graphql.
const require = createRequire(import.meta.url);
const { codegen } = require("@graphql-codegen/core");
const pluginMap = { operations: require("@graphql-codegen/typescript-operations") };

test("graphql-codegen gives types that compile, in both dialects", async () => {
  const platform = await startMarket();
  const folder = await mkdtemp(join(tmpdir(), "forc-index-codegen-"));
  onTestFinished(() => Promise.all([platform.close(), rm(folder, { recursive: true })]));
  await platform.deploy("acme/amm");
  const server = await platform.startServer();
  for (const [filename, path, query, use] of [
    ["ours.ts", "acme/amm", "query Top($where: _Filter_Pool) { Pool(where: $where) { nodes { name } } }", "Pool.nodes"],
    [
      "hasura.ts",
      "acme/amm/v1/graphql",
      "query Top($where: Pool_bool_exp, $order: [Pool_order_by!]) { Pool(where: $where, order_by: $order) { name } }",
      "Pool",
    ],
  ]) {
    const schema = parse(printSchema(buildClientSchema(await server.query(path, getIntrospectionQuery()))));
    const types = await codegen({
      filename,
      schema,
      documents: [{ document: parse(query) }],
      config: {},
      plugins: [{ operations: {} }],
      pluginMap,
    });
    await writeFile(
      join(folder, filename),
      `${types}\nexport const name = (data: TopQuery): string | null => data.${use}[0].name;`,
    );
  }
  expect(await typeCheck(folder)).toBe("");
});
