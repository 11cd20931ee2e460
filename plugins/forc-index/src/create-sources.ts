import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "@forc-index/errors";
import {
  type CreateRequest,
  findManifestPath,
  isFile,
  parseBlockHeight,
  readAbiFile,
  relativePath,
  showPath,
  type TemplateName,
  toContractId,
} from "@forc-index/project";
import { printStatus, printWarning } from "./output.ts";
import type { ProjectOptions } from "./targets.ts";

export interface CreateOptions extends ProjectOptions, Pick<CreateRequest, "namespace" | "identifier" | "handlers"> {
  readonly template?: TemplateName;
  readonly from?: string;
  readonly abi?: string;
  readonly contractId?: readonly string[];
  readonly startBlock?: string;
  readonly network?: string;
}

function readIds(given: readonly string[]): string | string[] {
  if (given.length === 1 && given[0] === "*") return "*";
  const ids = given.map((text) => {
    const id = toContractId(text);
    if (id) return id;
    throw new UserError(`--contract-id "${text}" is not a contract's id.`, "Give its 64 hex digits.");
  });
  return ids.length === 1 ? (ids[0] as string) : ids;
}

function readFlags({ abi, contractId, startBlock, network }: CreateOptions, folder: string): CreateRequest["keys"] {
  const height = startBlock === undefined ? undefined : parseBlockHeight(startBlock);
  if (startBlock !== undefined && height === undefined)
    throw new UserError(`--start-block is "${startBlock}".`, "Give a whole number.");
  if (network !== undefined && !/^[\w-]+$/.test(network))
    throw new UserError(`--network is "${network}", and a name is wanted.`, "Give one such as mainnet.");
  return {
    ...(network !== undefined && { network }),
    ...(abi !== undefined && { abi: relativePath(folder, readAbiFile(resolve(abi)).path) }),
    ...(contractId && { contract_id: readIds(contractId) }),
    ...(height !== undefined && { start_block: height }),
  };
}

/** What to write in which Forc.toml: from the flags, or from another indexer's file. */
export async function planCreation(options: CreateOptions): Promise<CreateRequest & { readonly start: string }> {
  const start = resolve(options.path ?? ".");
  const nearest = findManifestPath(start);
  const folder = isFile(start) ? dirname(start) : start;
  const namesContract = (options.abi ?? options.contractId ?? options.startBlock) !== undefined;
  const mayImport = options.from !== undefined || (!namesContract && !existsSync(join(folder, "Forc.toml")));
  const importer = mayImport ? await import("@forc-index/import") : undefined;
  const from = options.from === undefined ? importer?.findProjectFile(folder) : resolve(options.from);
  if (!importer || !from) {
    const isHere = options.abi !== undefined || !nearest;
    const name = options.abi && basename(options.abi).replace(/(-abi)?\.\w+$/i, "");
    return { ...options, start, keys: readFlags(options, isHere ? folder : dirname(nearest)), newName: name };
  }
  if (namesContract)
    throw new UserError("--from says which contracts to index.", "Leave out --abi, --contract-id and --start-block.");
  const { keys, name, needsHandlers, notes } = importer.planImport(from, folder, options.network);
  if (options.handlers && !needsHandlers)
    throw new UserError("An Envio project has its handlers already.", "Leave out --handlers and --template.");
  printStatus("Importing", showPath(from));
  for (const note of notes) printWarning(note);
  const { namespace, identifier, ...others } = keys;
  return {
    start,
    namespace: options.namespace ?? (namespace as string | undefined),
    identifier: options.identifier ?? (identifier as string | undefined),
    handlers: needsHandlers,
    keys: { ...others, ...readFlags(options, folder) },
    newName: name ?? basename(folder),
  };
}
