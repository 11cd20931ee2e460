import { dirname, resolve } from "node:path";
import { readTextFile } from "@forc-index/project";
import type { Findings } from "../findings.ts";
import { parseYaml, type YamlValue } from "../yaml-value.ts";
import { fillVariables, type Variables } from "./variables.ts";

export const MAINNET = 9889;
const CHAIN_IDS = new Map(Object.entries({ mainnet: MAINNET, testnet: 0, devnet: 0, local: 0 }));

/** These tune Envio's own machinery, or concern reorganisations, which Fuel does not have. */
const IDLE_KEYS = (
  "output unordered_multichain_mode multichain event_decoder rollback_on_reorg save_full_history preload_handlers " +
  "address_format full_batch_size storage"
).split(" ");
const IDLE_NETWORK_KEYS =
  "hyperfuel_config hypersync_config rpc rpc_config confirmed_block_threshold max_reorg_depth block_lag".split(" ");
const DEFINITION_KEYS = ["name", "abi_file_path", "handler", "events"];

export interface ConfiguredContract {
  readonly name: string;
  readonly place: string;
  readonly addresses: readonly string[];
  readonly startBlock: number;
  readonly abi: YamlValue;
  readonly handler: YamlValue;
  readonly events: readonly YamlValue[];
}

/** A config.yaml, for one of its networks. */
export interface Config {
  readonly folder: string;
  readonly schemaPath: string;
  /** Every file in it is a handler, in version 3. */
  readonly handlerFolder: string | undefined;
  readonly isVersion3: boolean;
  readonly rawEvents: boolean;
  readonly chainId: number;
  readonly startBlock: number;
  readonly endBlock: number | undefined;
  /** With those that only other networks have, which then have no address. */
  readonly contracts: readonly ConfiguredContract[];
}

export function parseConfig(path: string, variables: Variables, findings: Findings): YamlValue {
  return parseYaml(path, fillVariables(path, readTextFile(path).text, variables, findings), findings);
}

export const networksOf = (root: YamlValue): YamlValue[] => [
  ...root.get("networks").list(),
  ...root.get("chains").list(),
];

function chooseNetwork(root: YamlValue, wanted: string | undefined): YamlValue | undefined {
  const networks = networksOf(root);
  if (networks.length === 0) return root.refuse("it has no network.", "Add one under `networks`, or `chains`.");
  const id = CHAIN_IDS.get(wanted ?? "mainnet");
  const chosen = networks.length === 1 ? networks[0] : networks.find((each) => each.get("id").height() === id);
  const problem = `none of its networks is known to be "${wanted ?? "mainnet"}".`;
  return (
    chosen ??
    networks[0]?.refuse(
      problem,
      'In Forc.toml, set `network` to "mainnet" for id 9889, or "testnet" or "local" for id 0.',
    )
  );
}

function readContracts(root: YamlValue, network: YamlValue, startBlock: number): ConfiguredContract[] {
  const [shared, own] = [root.get("contracts").list(), network.get("contracts").list()];
  for (const each of shared) each.checkKeys(DEFINITION_KEYS);
  for (const each of own) each.checkKeys([...DEFINITION_KEYS, "address", "start_block"]);
  const all = [...own, ...shared, ...networksOf(root).flatMap((each) => each.get("contracts").list())];
  const names = new Set(all.flatMap((each) => each.get("name").requiredText() ?? []));
  return [...names].flatMap((name) => {
    const named = (entries: YamlValue[]): YamlValue[] => entries.filter((each) => each.get("name").text() === name);
    const first = named(all)[0] as YamlValue;
    if (!/^[A-Za-z_]\w*$/.test(name))
      return first.refuse(`"${name}" cannot be a contract's name.`, "Use letters, digits and _.") ?? [];
    const [here, again] = named(own);
    again?.refuse(`${name} is on this network twice.`, "List its addresses in one entry.");
    const find = (key: string): YamlValue =>
      named(all)
        .map((each) => each.get(key))
        .find(({ isThere }) => isThere) ?? first.get(key);
    return {
      name,
      place: first.place,
      addresses: here?.get("address").contractIds() ?? [],
      startBlock: Math.max(here?.get("start_block").height() ?? 0, startBlock),
      abi: find("abi_file_path"),
      handler: find("handler"),
      events: find("events").list(),
    };
  });
}

/** Undefined if it is too wrong to go on with. `wanted` is the manifest's `network`. */
export function readConfig(
  path: string,
  wanted: string | undefined,
  variables: Variables,
  findings: Findings,
): Config | undefined {
  const root = parseConfig(path, variables, findings);
  const folder = dirname(path);
  const ecosystem = root.get("ecosystem");
  if (ecosystem.text()?.toLowerCase() !== "fuel")
    return ecosystem.refuse(
      `the ecosystem is ${ecosystem.text() ?? "evm"}, and only Fuel is indexed.`,
      "Keep other chains on Envio.",
    );
  root.checkKeys(
    ["name", "description", "ecosystem", "schema", "handlers", "raw_events", "contracts", "networks", "chains"],
    IDLE_KEYS,
  );
  const network = chooseNetwork(root, wanted);
  if (!network) return undefined;
  network.checkKeys(["id", "start_block", "end_block", "contracts"], IDLE_NETWORK_KEYS);
  const id = network.get("id");
  const chainId = id.requiredText() === undefined ? 0 : (id.height() ?? 0);
  if (wanted !== "local" && (CHAIN_IDS.get(wanted ?? "") ?? chainId) !== chainId)
    id.refuse(`this config is for chain ${chainId}, and Forc.toml's network is "${wanted}".`, "Change one of the two.");
  const [startBlock = 0, endBlock] = [network.get("start_block").height(), network.get("end_block").height()];
  const contracts = readContracts(root, network, startBlock);
  if (endBlock !== undefined && contracts.some((contract) => contract.startBlock > endBlock))
    network.get("end_block").refuse("end_block is before a start_block.", "Raise it, or remove it.");
  if (contracts.length === 0) network.refuse("this network has no contracts.", "Add one.");
  const isVersion3 = root.get("chains").isThere;
  const handlerFolder = root.get("handlers").text() ?? (isVersion3 ? "src/handlers" : undefined);
  return {
    folder,
    schemaPath: resolve(folder, toPath(root.get("schema").text() ?? "schema.graphql")),
    handlerFolder: handlerFolder && resolve(folder, toPath(handlerFolder)),
    isVersion3,
    rawEvents: root.get("raw_events").flag() ?? false,
    chainId,
    startBlock,
    endBlock,
    contracts,
  };
}

export const toPath = (written: string): string => written.replaceAll("\\", "/");
