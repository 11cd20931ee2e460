import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { parse } from "graphql";
import { expect, test } from "vitest";
import { QueryError } from "../../packages/sdk/src/client/index.ts";
import { encode, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { logDataReceipt, makeChain } from "../replay/index.ts";
import { runCli } from "../support/cli.ts";
import { abiOf, id, indexedManifest, makeFolder } from "./sway-project.ts";

const require = createRequire(import.meta.url);
const abi = abiOf({ id: "u64", amount: "u64" });
const swap = (amount) => [
  succeeding(logDataReceipt({ id: id("a"), logId: abi.loggedTypes[0].logId, data: encode(7, amount) })),
];

test("what build writes makes Apollo's cache right, serves codegen, and needs no package", async () => {
  const { platform } = await startService(makeChain([1, 2, 3].map(swap)));
  const cwd = makeFolder({
    "Forc.toml": indexedManifest(`contract_id = "${id("a")}"\nentities = "e.graphql"\nhandlers = "h.ts"`),
    "out/debug/amm-abi.json": abi,
    "e.graphql": "type Pool @entity { id: ID! volume: U64! }",
    "h.ts":
      'import { on, Pool } from "forc-index/generated";\non.Swap(({ event }) => Pool.save({ id: "p", volume: event.amount }));',
  });
  await runCli(["deploy", "--wait", "--url", platform.url, "--token", platform.token], { cwd });
  const [url, out] = [`${platform.url}/api/acme/amm`, (name) => join(cwd, "out/index", name)];

  async function readWith(policies) {
    const client = new ApolloClient({ link: new HttpLink({ uri: url }), cache: new InMemoryCache(policies) });
    const ask = async (call, field) =>
      Object.values((await client.query({ query: gql(`{ ${call} { nodes { id ${field} } } }`) })).data)[0]
        .nodes.map((row) => row[field])
        .join();
    return [
      await ask("Swap", "amount"),
      await ask("Pool", "volume"),
      await ask("Pool(block: 1)", "volume"),
      await ask("Pool", "volume"),
    ];
  }
  expect(await readWith((await import(out("cache-policies.ts"))).apolloCache)).toEqual(["1,2,3", "3", "1", "3"]);
  expect(await readWith(undefined)).not.toEqual(["1,2,3", "3", "1", "3"]);

  const types = await require("@graphql-codegen/core").codegen({
    filename: "types.ts",
    schema: parse(readFileSync(out("schema.graphql"), "utf8")),
    documents: [{ document: parse("query All { Swap { totalCount nodes { amount _block_height } } }") }],
    config: { scalars: JSON.parse(readFileSync(out("scalars.json"), "utf8")) },
    plugins: [{ operations: {} }],
    pluginMap: { operations: require("@graphql-codegen/typescript-operations") },
  });
  expect(types).toMatch(/totalCount: number.*amount: string, _block_height: number/s);

  const client = readFileSync(out("client.ts"), "utf8");
  expect(client).not.toMatch(/^import /m);
  writeFileSync(join(cwd, "copied.ts"), client);
  const { createClient } = await import(join(cwd, "copied.ts"));
  await expect(createClient({ url: `${url}s` }).query({ Swap: { totalCount: true } })).rejects.toBeInstanceOf(
    QueryError,
  );
});

test("deploy and status warn of a contract that is not on the chain, and of a start block that is not there yet", async () => {
  const { platform } = await startService({ blocks: makeChain([swap(1)]), absentContracts: [id("b")] });
  const manifest = indexedManifest(`contract_id = ["${id("a")}", "${id("b")}"]\nstart_block = 5000`);
  const options = {
    cwd: makeFolder({ "Forc.toml": manifest, "out/debug/amm-abi.json": abi }),
    env: { FORC_INDEX_URL: platform.url, FORC_INDEX_TOKEN: platform.token },
  };
  for (const command of [["deploy", "--wait"], ["status"]]) {
    const { stdout, stderr } = await runCli(command, options);
    for (const part of [
      id("a"),
      `There is no contract ${id("b")} on local`,
      "waiting for block 5,000, and local is at block 1",
    ])
      expect(stdout + stderr).toContain(part);
    expect(stdout + stderr).not.toContain("Live ");
  }
});
