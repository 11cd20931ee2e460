import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  abiOf,
  id,
  indexedManifest,
  LOCAL,
  MAINNET,
  makeFolder,
  mistakeOf,
  record,
  TESTNET,
} from "../../../../test/cli/sway-project.ts";
import { findProjects } from "../manifest/project.ts";
import { buildProject } from "./build-project.ts";
import { leaveUncovered } from "./uncovered-ranges.ts";
import { writeSchema } from "./write-outputs.ts";

const [A, B, C, PROXY] = ["a", "b", "c", "f"].map(id);
const [RELEASE, DEBUG] = ["out/release/amm-abi.json", "out/debug/amm-abi.json"];
const NEW_ABI = abiOf({ amount: "u64", fee: "u64" });
const proxy = `[proxy]\nenabled = true\naddress = "${PROXY}"\n`;
const entry = (lines) => `[[project.metadata.index.contracts]]\n${lines}\n`;

const buildFrom = (files) => buildProject(findProjects(makeFolder(files)).projects[0]);
const build = (lines, files = {}) => buildFrom({ "Forc.toml": indexedManifest(lines), [RELEASE]: abiOf(), ...files });
const rangesOf = ({ bundle }) =>
  bundle.contracts.map(({ name, ids, startBlock, endBlock }) => [name, ids, startBlock, endBlock]);

describe("forc deploy's records", () => {
  test("give the id, the start and the network, without its secrets", () => {
    const result = build("", { ...record(A, 70, MAINNET), ...record(B, 80, MAINNET, "amm-v2") });
    expect(rangesOf(result)).toEqual([["amm", [A], 70, undefined]]);
    expect(result.bundle.deployedOn).toEqual({ chainId: "9889", origin: "https://node.example" });
    expect(result.warnings).toEqual([]);
  });

  const spread = { ...record(A, 70, MAINNET), ...record(B, 80, TESTNET), ...record(C, 5, LOCAL) };
  test.each([
    ["the highest on a public chain", "", { ...record(A, 90, MAINNET), ...record(B, 80, MAINNET) }, [A], 90],
    ["the newest on a local chain, which may have been reset", "", { ...record(A, 90), ...record(B, 2) }, [B], 2],
    ["the one on mainnet", 'network = "mainnet"', spread, [A], 70],
    ["the one on testnet, whose chain id is a local node's too", 'network = "testnet"', spread, [B], 80],
    ["the one of a given id", `contract_id = "${B}"`, spread, [B], 80],
    ["the earliest of a list", `contract_id = ["${B}", "${A}"]`, { ...record(A, 9), ...record(B, 4) }, [A, B], 4],
    ["none when start_block is set", "start_block = 3", record(A, null), [A], 3],
    ["none of a proxy that is switched off", proxy.replace("true", "false"), record(A, 9), [A], 9],
  ])("of which it takes %s", (_, lines, files, ids, start) => {
    const result = build(lines, files);
    expect(rangesOf(result)).toEqual([["amm", ids, start, undefined]]);
    expect(result.warnings).toEqual([]);
  });

  test("on several networks give the last, and a warning", () => {
    const result = build("", spread);
    expect(rangesOf(result)).toEqual([["amm", [C], 5, undefined]]);
    expect(result.warnings).toEqual([expect.stringMatching(/mainnet and testnet and the local node.*set network/)]);
  });

  test.each([
    ["a null height", "", { ...record(A, 9, MAINNET), ...record(B, null, MAINNET) }, [B]],
    ["an id with no record", `contract_id = ["${A}", "${B}"]`, record(A, 9), [A, B]],
    ["ids on two networks", `contract_id = ["${A}", "${B}"]`, spread, [A, B]],
    ["a record of another network", `contract_id = "${C}"\nnetwork = "mainnet"`, spread, [C]],
    ["a given id on a network of unknown name", `contract_id = "${C}"\nnetwork = "staging"`, spread, [C]],
    ["any contract", 'contract_id = "*"', record(A, 9), "*"],
    ["a proxy, whose first record may be gone", proxy, record(A, 9), [PROXY]],
    ["an upgraded proxy", proxy, { ...record(A, 9), ...record(B, 50) }, [PROXY]],
  ])("prove no start for %s", (_, lines, files, ids) => {
    const result = build(lines, files);
    expect(rangesOf(result)).toEqual([["amm", ids, 0, undefined]]);
    expect(result.warnings).toEqual([expect.stringMatching(/from block 0.*set start_block/)]);
  });

  test("tell a proxy's network", () => {
    expect(build(proxy, record(A, 9, TESTNET)).bundle.deployedOn.origin).toBe("https://testnet.example");
  });

  test.each([
    ["", {}, "no record of a deployment"],
    ['network = "mainnet"', record(A, 9), "only been deployed to the local node"],
    ["[proxy]\nenabled = true", record(A, 9), "has no address yet"],
  ])("may give no id, and the build still works (%#)", (lines, files, cause) => {
    const { bundle, missingId } = build(lines, files);
    expect(bundle.contracts[0].ids).toEqual([]);
    expect(missingId.message).toContain(cause);
    expect(missingId.hint).toMatch(/forc deploy.*contract_id = /);
  });
});

test("takes the id from `fuels deploy` when that ran last", () => {
  const fuels = {
    "fuels.config.ts": "export default createConfig({\n  // output: './old',\n  output: './src/api',\n});",
    "src/api/contract-ids.json": { other: C, myAmm: B },
  };
  const base = { "Forc.toml": indexedManifest("", "my-amm"), "out/debug/my-amm-abi.json": abiOf() };
  const forc = record(A, 9, LOCAL, "my-amm");
  expect(rangesOf(buildFrom({ ...base, ...forc, ...fuels }))).toEqual([["my-amm", [B], 0, undefined]]);
  expect(rangesOf(buildFrom({ ...base, ...fuels, ...forc }))).toEqual([["my-amm", [A], 9, undefined]]);
});

test("suggests the toolchain's channel when nothing tells the network", () => {
  const files = { "fuel-toolchain.toml": '[toolchain]\nchannel = "testnet"' };
  const result = build(`contract_id = "${A}"\nstart_block = 1`, files);
  expect(result.bundle.network).toBeUndefined();
  expect(result.warnings).toEqual([expect.stringContaining('network = "testnet"')]);
  expect(build("", { ...files, ...record(A, 1) }).warnings).toEqual([]);
});

test("takes the ABI that `forc deploy` built, else the newer", () => {
  const deployed = build("", { ...record(A, 1), [DEBUG]: NEW_ABI });
  expect(deployed.bundle.contracts[0].abi).toEqual(abiOf());
  expect(deployed.warnings).toEqual([expect.stringContaining("Using the release ABI")]);
  expect(build("", { ...record(A, 1), [DEBUG]: abiOf() }).warnings).toEqual([]);
  expect(build("", { [DEBUG]: NEW_ABI }).bundle.contracts[0].abi).toEqual(NEW_ABI);
  const manifest = { "Forc.toml": indexedManifest() };
  expect(buildFrom({ ...manifest, [DEBUG]: NEW_ABI, [RELEASE]: abiOf() }).bundle.contracts[0].abi).toEqual(abiOf());
  expect(mistakeOf(() => buildFrom(manifest))).toContain("Run `forc build`");
});

describe("[[contracts]]", () => {
  const files = { "v1.json": NEW_ABI };

  test("takes its blocks from the section's ABI, which keeps both sides", () => {
    const lines = `start_block = 10\n${entry(`abi = "v1.json"\ncontract_id = "${PROXY}"\nstart_block = 20\nend_block = 29`)}${proxy}`;
    expect(rangesOf(build(lines, files))).toEqual([
      ["amm", [PROXY], 10, 19],
      ["amm", [PROXY], 30, undefined],
      ["v1", [PROXY], 20, 29],
    ]);
  });

  test("inherits the section's range only where that leaves it blocks", () => {
    const range = (own) =>
      rangesOf(
        build(`contract_id = "${A}"\nstart_block = 10\nend_block = 20\n${entry(`abi = "v1.json"\n${own}`)}`, files),
      ).at(-1);
    expect(range("")).toEqual(["v1", [], 10, 20]);
    expect(range(`contract_id = "${A}"\nend_block = 9`)).toEqual(["v1", [A], 0, 9]);
    expect(range(`contract_id = "${A}"\nstart_block = 21`)).toEqual(["v1", [A], 21, undefined]);
  });

  test("can say everything, and finds the records beside its ABI", () => {
    const result = buildFrom({
      "Forc.toml": indexedManifest(entry(`abi = "pool/out/release/pool-abi.json"\ncontract_id = "${B}"`)),
      "pool/out/release/pool-abi.json": abiOf(),
      ...record(B, 12, TESTNET, "pool", "pool/"),
    });
    expect(rangesOf(result)).toEqual([["pool", [B], 12, undefined]]);
    expect(result).toMatchObject({ missingId: undefined, warnings: [], bundle: { deployedOn: { chainId: "0" } } });
  });

  test("leaves each block of each id to exactly one ABI", () => {
    const contract = fc
      .tuple(fc.subarray([A, B], { minLength: 1 }), fc.nat(12), fc.option(fc.nat(8), { nil: undefined, freq: 3 }))
      .map(([ids, startBlock, length]) => ({
        ids,
        startBlock,
        endBlock: length === undefined ? length : startBlock + length,
      }));
    const covers =
      (target, block) =>
      ({ ids, startBlock, endBlock }) =>
        ids.includes(target) && block >= startBlock && !(block > endBlock);
    fc.assert(
      fc.property(contract, fc.array(contract, { maxLength: 3 }), (own, others) => {
        const pieces = leaveUncovered(own, others);
        for (const target of [A, B]) {
          for (let block = 0; block < 23; block++) {
            const here = covers(target, block);
            expect(pieces.filter(here).length).toBe(here(own) && !others.some(here) ? 1 : 0);
          }
        }
      }),
    );
  });
});

test("the schema replaces its own file, and never another", () => {
  const ours = build('schema_path = "api.graphql"');
  writeSchema(ours.project, "type Old { a: Int }");
  const generated = readFileSync(ours.project.schemaPath, "utf8");
  const again = build('schema_path = "api.graphql"', { [RELEASE]: NEW_ABI, "api.graphql": generated });
  expect(readFileSync(writeSchema(again.project, "type New { a: Int }"), "utf8")).toMatch(/\n\ntype New/);

  const theirs = build('schema_path = "api.graphql"', { "api.graphql": "type Mine { a: Int }" });
  expect(mistakeOf(() => writeSchema(theirs.project, ""))).toContain("was not generated by forc-index");
  expect(readFileSync(theirs.project.schemaPath, "utf8")).toBe("type Mine { a: Int }");

  const manual = build(`schema_path = "${RELEASE}"`);
  expect(writeSchema(manual.project, "")).toBe(join(manual.project.folder, "out/index/schema.graphql"));
  expect(JSON.parse(readFileSync(join(manual.project.folder, RELEASE), "utf8"))).toEqual(abiOf());
});
