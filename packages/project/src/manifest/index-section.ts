import { basename } from "node:path";
import { suggest } from "@forc-index/errors";
import { isTable, type TomlFile } from "../files/toml-file.ts";
import { mistakeAt, type Place, readTable, type Setting, type SettingsOf } from "./read-table.ts";
import {
  listOf,
  readBlockHeight,
  readBoolean,
  readContractIds,
  readEndHeight,
  readName,
  readNetwork,
  readPath,
  readRelativePath,
  readText,
} from "./values.ts";

/** The second is the spelling in forc's manual. */
const SPELLINGS = ["index", "indexing"];

const contractKeys = {
  abi: readPath,
  contract_id: readContractIds,
  start_block: readBlockHeight,
  end_block: readEndHeight,
};

const sectionKeys = {
  namespace: readName("namespace"),
  identifier: readName("identifier"),
  schema_path: readRelativePath,
  network: readNetwork,
  ...contractKeys,
  indexes: listOf(readText),
  tables: listOf(readText),
  transactions: readBoolean,
  outgoing_calls: readBoolean,
  private: readBoolean,
  entities: readPath,
  handlers: readPath,
  envio: readPath,
  contracts: listOf(readContractEntry),
};

export type ContractSettings = SettingsOf<typeof contractKeys>;
export type IndexSettings = SettingsOf<typeof sectionKeys>;

/** One `[[project.metadata.index.contracts]]`. */
export interface ContractEntry extends ContractSettings {
  readonly name: string;
  readonly abi: Setting<string>;
}

type Owner = "project" | "workspace";

/** The keys that lead to the index section, in the spelling that the file uses. */
export function findSection(file: TomlFile, owner: Owner): string[] | undefined {
  const [keys, other] = SPELLINGS.map((name) => [owner, "metadata", name]).filter(
    (it) => file.get(...it) !== undefined,
  );
  if (keys && other) {
    throw mistakeAt({ file, keys: other }, `[${other.join(".")}] repeats [${keys.join(".")}].`, "Keep one of the two.");
  }
  return keys;
}

export function readSection(file: TomlFile | undefined, owner: Owner): IndexSettings {
  const keys = file && findSection(file, owner);
  return file && keys ? readTable(file.get(...keys), { file, keys }, sectionKeys) : {};
}

/** The keys of a table that was probably meant to be a package's index section. */
export function findStraySection(file: TomlFile): string[] | undefined {
  for (const parent of [["project", "metadata"], ["package", "metadata"], ["metadata"], ["project"], []]) {
    const table = file.get(...parent);
    const name = isTable(table) && Object.keys(table).find((key) => isTable(table[key]) && suggest(key, SPELLINGS));
    if (name) return [...parent, name];
  }
  return undefined;
}

/** In forc's manual, `schema_path` names the ABI. */
export function namesAbi(schemaPath: string): boolean {
  return /\.json$/i.test(schemaPath);
}

function readContractEntry(value: unknown, place: Place): ContractEntry {
  const { name, abi, ...rest } = readTable(value, place, { name: readText, ...contractKeys });
  if (!abi) throw mistakeAt(place, "this contract has no abi.", 'Add `abi = "path/to/its-abi.json"`.');
  return { ...rest, abi, name: name?.value ?? basename(abi.value).replace(/(-abi)?\.(json|ts)$/i, "") };
}
