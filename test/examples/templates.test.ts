import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { getMintedAssetId } from "fuels";
import { expect, test } from "vitest";
import { abiOf, makeFolder } from "../cli/sway-project.ts";
import { encode, range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import {
  burnReceipt,
  logDataReceipt,
  makeBlock,
  makeChain,
  makeId,
  mintReceipt,
  transferOutReceipt,
  ZERO_ID,
} from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { runCli } from "../support/cli.ts";
import { corpusPath, describeCorpus } from "../support/corpus.ts";
import { deployExample } from "./deploy-example.ts";

const [CONTRACT, OWNER] = ["contract", "owner"].map(makeId);
const ASSET = getMintedAssetId(CONTRACT, ZERO_ID);
const setting = (fields) => ({ asset: "AssetId", ...fields, sender: "Identity" });
const standards = {
  structs: {
    SetNameEvent: setting({ name: "Option<String>" }),
    SetSymbolEvent: setting({ symbol: "Option<String>" }),
    SetDecimalsEvent: setting({ decimals: "u8" }),
    SetMetadataEvent: setting({ metadata: "Option<Metadata>", key: "String" }),
  },
  enums: { Metadata: { B256: "b256", Bytes: "Bytes", Int: "u64", String: "String" } },
  logs: ["SetNameEvent", "SetSymbolEvent", "SetDecimalsEvent", "SetMetadataEvent"],
};
const text = (value) => encode(value.length, Buffer.from(value).toString("hex"));
const set = (type, ...parts) =>
  logDataReceipt({ id: CONTRACT, logId: logIdOf(standards, type), data: encode(ASSET, ...parts, 0, OWNER) });

/** Its own test must pass, and its types must check. */
async function create(template, abi, id = CONTRACT) {
  const cwd = makeFolder({ "app-abi.json": abi });
  const flags = [
    "--template",
    template,
    "--namespace",
    "acme",
    "--identifier",
    template,
    "--abi",
    "app-abi.json",
    "--contract-id",
    id,
  ];
  const { status, stderr } = await runCli(["create", ...flags], { cwd });
  expect(status, stderr).toBe(0);
  expect((await runCli(["test"], { cwd })).stdout).toContain("1 passed; 0 failed");
  expect(spawnSync(resolve("node_modules/.bin/tsc"), ["-p", join(cwd, "index")], { encoding: "utf8" }).stdout).toBe("");
  return { cwd, stderr };
}

test("token and nft follow SRC-20 and SRC-7", async () => {
  const day = (number) => ({ time: Date.parse(`2025-03-0${number}T12:00:00Z`) / 1000 });
  const named = [
    set("SetNameEvent", 1, text("Gold")),
    set("SetSymbolEvent", 1, text("GLD")),
    set("SetDecimalsEvent", "09"),
    set("SetMetadataEvent", 1, 2, 7, text("rank")),
  ];
  const minted = [
    mintReceipt({ id: CONTRACT, amount: 100 }),
    transferOutReceipt({ id: CONTRACT, to: OWNER, assetId: ASSET, amount: 1 }),
  ];
  const { platform } = await startService([
    makeBlock(0),
    makeBlock(1, [succeeding(...named, ...minted)], day(1)),
    makeBlock(2, [succeeding(burnReceipt({ id: CONTRACT, amount: 30 }))], day(2)),
  ]);
  const deploy = async (name) => deployExample(platform, (await create(name, buildAbi(standards))).cwd, `acme/${name}`);
  expect(
    await (await deploy("token"))("Asset", "id name symbol decimals supply days { nodes { day supply } }"),
  ).toEqual([
    {
      id: ASSET,
      name: "Gold",
      symbol: "GLD",
      decimals: 9,
      supply: "70",
      days: {
        nodes: [
          { day: "2025-03-01T00:00:00.000Z", supply: "100" },
          { day: "2025-03-02T00:00:00.000Z", supply: "70" },
        ],
      },
    },
  ]);
  expect(
    await (await deploy("nft"))("Nft", "name mintedTo { bits } burnedAt attributes { nodes { key value } }"),
  ).toEqual([
    {
      name: "Gold",
      mintedTo: { bits: OWNER },
      burnedAt: "2025-03-02T12:00:00.000Z",
      attributes: { nodes: [{ key: "rank", value: "7" }] },
    },
  ]);
});

test("amm says what is left to do for events that it does not know, and replaces no file", async () => {
  const { cwd, stderr } = await create("amm", abiOf());
  expect(stderr).toContain("Connect your own");
  expect((await runCli(["create", "--template", "token"], { cwd })).stderr).toContain("a template replaces no file");
});

describeCorpus("amm, on Mira's mainnet transactions", () => {
  test("gives the pools, swaps and reserves of Mira's own test", async () => {
    const read = (name) => JSON.parse(readFileSync(corpusPath("chain/mira", name), "utf8"));
    const { platform } = await startService(
      makeChain(range(0, 29).map((number) => [read(`txs/${String(number).padStart(2, "0")}.json`)])),
    );
    const { cwd } = await create(
      "amm",
      read("amm-abi.json"),
      "0x2e40f2b244b98ed6b8204b3de0156c6961f98525c8162f80162fcf53eebd90e7",
    );
    const pools = await (await deployExample(platform, cwd, "acme/amm"))("Pool", "reserve0 reserve1 swaps");
    expect([pools.length, pools.reduce((sum, { swaps }) => sum + swaps, 0)]).toEqual([26, 105]);
    expect(pools).toContainEqual(expect.objectContaining({ reserve0: "52348", reserve1: "9793151397774" }));
  });
});
