import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildProject, findProjects, writeSchema } from "@forc-index/project";
import { runTypegen } from "@fuel-ts/abi-typegen/runTypegen";
import { describe, expect, test } from "vitest";
import { withHandlers } from "../handlers/with-handlers.ts";
import { encode, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { logDataReceipt, makeChain } from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { runCli } from "../support/cli.ts";
import { makeBundle } from "../support/service-client.ts";
import { abiOf, id, indexedManifest, makeFolder, mistakeOf } from "./sway-project.ts";

/** One address in both forms, from the manual of fuels. */
const BECH32 = "fuel1elnmzsav56dqnp95sx4e2pckq36cvae9ser44m5zlvgtwxw49fmqd7e42e";
const HEX = "0xcfe7b143aca69a0984b481ab950716047586772586475aee82fb10b719d52a76";

function build(lines, files = {}) {
  const folder = makeFolder({ "Forc.toml": indexedManifest(lines), "out/debug/amm-abi.json": abiOf(), ...files });
  return { ...buildProject(findProjects(folder).projects[0]), folder };
}
const warningsOf = ({ warnings, plan }) => [...warnings, ...plan.warnings].join("\n");

test("in an empty folder, create takes the file that fuels typegen wrote", async () => {
  const cwd = makeFolder({ "amm-abi.json": abiOf(), "amm.bin": "" });
  runTypegen({
    cwd,
    filepaths: [join(cwd, "amm-abi.json")],
    output: join(cwd, "api"),
    programType: "contract",
    silent: true,
  });
  const args = [
    "create",
    "--abi",
    "api/Amm.ts",
    "--contract-id",
    BECH32,
    "--start-block",
    "1,200",
    "--network",
    "mainnet",
  ];
  const { status, stderr } = await runCli(args, { cwd });
  expect(status, stderr).toBe(0);
  const { bundle } = buildProject(findProjects(cwd).projects[0]);
  expect(bundle).toMatchObject({
    identifier: "amm",
    network: "mainnet",
    contracts: [{ abi: abiOf(), ids: [HEX], startBlock: 1200 }],
  });
});

test("new makes a folder that builds, and replaces none", async () => {
  const cwd = makeFolder();
  expect(await runCli(["new", "hello", "--namespace", "acme"], { cwd })).toMatchObject({ status: 0 });
  expect(buildProject(findProjects(join(cwd, "hello")).projects[0]).bundle).toMatchObject({
    identifier: "hello",
    handlers: {},
  });
  expect((await runCli(["new", "hello"], { cwd })).stderr).toContain("is there already");
});

test("completions takes fuelup's form", async () => {
  expect((await runCli(["completions", "--shell=zsh"])).stdout).toContain("compdef");
});

describe("the manifest", () => {
  test("schema_path may be absolute with no extension, or a folder", () => {
    const elsewhere = makeFolder({ "folder/other": "" });
    for (const [given, written] of [
      ["generated/schema", "generated/schema"],
      ["folder", "folder/schema.graphql"],
    ]) {
      writeSchema(build(`schema_path = "${join(elsewhere, given)}"`).project, "type Swap");
      expect(readFileSync(join(elsewhere, written), "utf8")).toContain("type Swap");
    }
    expect(existsSync(join(elsewhere, "folder/other"))).toBe(true);
  });

  test.each([
    ["start_block = 12.000", /could mean two heights/],
    ["start_block = 3000000000", /from 0 to 2147483646/],
    ['start_block = "1,20"', /whole number/],
    ['network = "https://mainnet.example/v1/graphql"', /a name is wanted/],
    [`contract_id = "${BECH32.replace(/e$/, "q")}"`, /checksum/],
  ])("%s is refused", (line, message) => {
    expect(mistakeOf(() => build(line))).toMatch(message);
  });

  test('"1,200" is a height, and a bech32 id is its hex', () => {
    expect(build(`start_block = "1,200"\ncontract_id = "${BECH32}"`).bundle.contracts).toMatchObject([
      { ids: [HEX], startBlock: 1200 },
    ]);
  });
});

describe("build warns of", () => {
  test("an entity that is renamed", () => {
    const files = { "e.graphql": "type Swap @entity { id: ID! }", "h.ts": "export {}" };
    expect(warningsOf(build('entities = "e.graphql"\nhandlers = "h.ts"', files))).toContain(
      "know the entity as Swap_Entity",
    );
  });

  test("a type that came by `use … as`", () => {
    const abi = abiOf();
    abi.metadataTypes[0].components[0].typeId = abi.metadataTypes.push({ type: "generic Cost", metadataTypeId: 1 }) - 1;
    expect(warningsOf(build("", { "out/debug/amm-abi.json": abi }))).toMatch(/Swap.*`Cost`.*use … as/);
  });

  test("an entry that hides the section's ABI", () => {
    const lines = `contract_id = "${HEX}"\n[[project.metadata.index.contracts]]\nabi = "other.json"\ncontract_id = "${HEX}"`;
    expect(warningsOf(build(lines, { "other.json": abiOf({ fee: "u8" }) }))).toContain("takes the place of amm's own");
  });
});

test("one contract decodes with two ABIs, however they are given; and a const generic decodes", async () => {
  const [proxy, target] = ["Upgraded", "Paid"].map((name) => ({
    structs: { [name]: { amount: "u64" } },
    logs: [name],
  }));
  const log = (description, amount) =>
    logDataReceipt({ id: HEX, logId: logIdOf(description, description.logs[0]), data: encode(amount) });
  const row = { structs: { Row: { cells: "[u8; 2]" } }, logs: ["Row"] };
  const { platform } = await startService(makeChain([[succeeding(log(proxy, 1), log(target, 2), log(row, "0708"))]]));
  const both = (identifier, first, second) =>
    makeBundle(
      [
        { name: "proxy", abi: buildAbi(proxy), ids: first },
        { name: "target", abi: buildAbi(target), ids: second },
      ],
      { identifier },
    );
  const register = `onInit(() => { contracts.proxy.register("${HEX}"); contracts.target.register("${HEX}"); });`;
  for (const bundle of [
    both("entries", [HEX], [HEX]),
    both("any", [HEX], "*"),
    withHandlers(both("children", [], []), "type T @entity { id: ID! }", register),
  ]) {
    await platform.deploy(bundle);
    const query = `{ Upgraded { nodes { amount } } Paid(where: { _contract_id: { eq: "${BECH32}" } }) { nodes { amount } } }`;
    expect(await platform.query(`acme/${bundle.identifier}`, query)).toEqual({
      Upgraded: { nodes: [{ amount: "1" }] },
      Paid: { nodes: [{ amount: "2" }] },
    });
  }

  const generic = JSON.stringify(buildAbi(row))
    .replace("[_; 2]", "[_; N]")
    .replace('"type":"struct Row","concreteTypeId"', '"type":"struct Row<2>","concreteTypeId"');
  await platform.deploy(makeBundle({ abi: JSON.parse(generic), ids: [HEX, id("1")] }));
  const { __schema } = await platform.query("acme/app", "{ __schema { queryType { fields { name } } } }");
  expect(
    await platform.rows("acme/app", __schema.queryType.fields.find(({ name }) => name.startsWith("Row")).name, "cells"),
  ).toEqual([{ cells: [7, 8] }]);
});
