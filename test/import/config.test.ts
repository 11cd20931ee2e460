import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { planImport } from "@forc-index/import";
import { expect, test, vi } from "vitest";
import { abiOf, id, makeFolder, savedAs } from "../cli/sway-project.ts";
import { runCli } from "../support/cli.ts";
import { buildEnvio, envioManifest } from "./envio-project.ts";

const network = (chain, address, start) => `  - id: ${chain}
    start_block: ${start}
    contracts:
      - name: Amm
        address: ${address}
`;
const head = `name: Café swaps
ecosystem: fuel
contracts:
  - name: Amm
    abi_file_path: .\\abi.json
    handler: handlers.ts
    events:
      - name: Swap
networks:
`;
const config = head + network(0, id("0").replace(/0$/, "1"), 5) + network(9889, id("A"), 1200);
const files = {
  "config.yaml": config,
  "abi.json": abiOf(),
  "schema.graphql": "type Total {\n  id: ID!\n  sum: BigInt!\n}\n",
  "handlers.ts": `import { Amm } from "generated";
Amm.Swap.handler(async ({ event, context }) => context.Total.set({ id: "all", sum: event.params.amount }));\n`,
};
const contractsOf = async (changed) =>
  (await buildEnvio({ ...files, ...changed })).bundle.contracts.map(({ ids, startBlock }) => [ids, startBlock]);

test("of several networks create picks mainnet and says so, and `network` picks another", async () => {
  const folder = makeFolder(files);
  const { keys, notes } = planImport(join(folder, "config.yaml"), folder, undefined);
  expect(keys).toEqual({ envio: "config.yaml", network: "mainnet" });
  expect(notes.join()).toContain("has 2 networks, and this indexer follows mainnet");
  expect(await contractsOf({ "Forc.toml": envioManifest('network = "testnet"') })).toEqual([
    [[`0x${"0".repeat(63)}1`], 5],
  ]);
});

test.each(Object.keys(savedAs))("a project saved as %s is read", async (form) => {
  const saved = ["config.yaml", "schema.graphql", "handlers.ts"].map((name) => [name, savedAs[form](files[name])]);
  expect(await contractsOf(Object.fromEntries(saved))).toEqual([[[id("a")], 1200]]);
});

test("variables come from the environment, then .env, then their default", async () => {
  const variable = (text) => `$\{${text}}`;
  const changed = {
    "config.yaml": head + network(9889, variable("AMM_ID"), variable("AMM_START:-77")),
    ".env": `AMM_ID=${id("b")}`,
  };
  expect(await contractsOf(changed)).toEqual([[[id("b")], 77]]);
  await expect(contractsOf({ ...changed, ".env": "" })).rejects.toThrow(
    /config.yaml:14: the variable AMM_ID is not set/,
  );
  vi.stubEnv("AMM_ID", id("c"));
  expect(await contractsOf(changed)).toEqual([[[id("c")], 77]]);
});

test("all that cannot be run is refused in one list, each with its line", async () => {
  const message = await buildEnvio({
    ...files,
    "config.yaml": `${config.replace("name: Swap", "name: Swop")}field_selection: {}\n`,
    "schema.graphql": "type Total {\n  id: ID!\n  sum: Money!\n}",
    "handlers.ts": `import axios from "axios";\n// fetch("a comment")\nawait fetch(axios.url);`,
  }).catch((error) => error.message);
  const lines = message.split("\n").map((line) => line.replace(/^\S*\//, ""));
  const wanted = [
    /^config.yaml:20: .*field_selection/,
    /^config.yaml:8: .*Did you mean Swap/,
    /^schema.graphql:3: .*Money/,
    /^handlers.ts:1: axios/,
    /^handlers.ts:3: fetch/,
  ];
  expect(lines).toEqual(wanted.map((each) => expect.stringMatching(each)));
  await expect(contractsOf({ "config.yaml": config.replace("ecosystem: fuel", "") })).rejects.toThrow(
    /only Fuel is indexed/,
  );
});

test("version 3's createTestIndexer runs simulated events", async () => {
  const own = `import { createTestIndexer } from "envio";
    const indexer = createTestIndexer();
    indexer.process({ chains: { 9889: { simulate: [{ contract: "Amm", event: "Swap", params: { amount: 7n } }] } } })
      .then(async () => console.log(String((await indexer.Total.getOrThrow("all")).sum)));`;
  const { project } = await buildEnvio({ ...files, "own.test.ts": own });
  const run = spawnSync(process.execPath, ["--import", "tsx", join(project.manifest.path, "../own.test.ts")], {
    encoding: "utf8",
  });
  expect(run.stdout, run.stderr).toBe("7\n");
});

test("create finds the original indexer's manifest, reads its bech32 id, and scaffolds handlers", async () => {
  const manifest = `namespace: fuellabs
identifier: hello
abi: amm/abi.json
contract_id: fuel1elnmzsav56dqnp95sx4e2pckq36cvae9ser44m5zlvgtwxw49fmqd7e42e
graphql_schema: indexer/schema/hello.graphql
start_block: 12
end_block: ~
module:
  wasm: target/hello.wasm
`;
  const root = makeFolder({
    "amm/abi.json": abiOf(),
    "indexer/hello.manifest.yaml": manifest,
    "indexer/schema/hello.graphql": "type Greeting @entity { id: ID! text: String! }",
  });
  const { status, stderr } = await runCli(["create"], { cwd: join(root, "indexer") });
  expect(status, stderr).toBe(0);
  const read = (name) => readFileSync(join(root, "indexer", name), "utf8");
  // The same address in both forms is in the manual of fuels.
  expect(read("Forc.toml")).toContain(
    'contract_id = "0xcfe7b143aca69a0984b481ab950716047586772586475aee82fb10b719d52a76"',
  );
  expect(read("index/handlers.ts")).toContain("on.Swap(");
  expect(read("out/index/schema.graphql")).toContain("type Greeting");
  expect(read("hello.manifest.yaml")).toBe(manifest);
});
