import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { isLocalUrl } from "@forc-index/chain/local-host";
import { UserError } from "@forc-index/errors";
import { readJsonFile } from "../files/json-file.ts";
import { showPath } from "../files/text-file.ts";
import { toContractId } from "../manifest/values.ts";

const MAINNET_CHAIN_ID = "9889";
const MEND = "Restore the file or delete it.";

/** What `forc deploy` wrote down about one deployment. */
export interface DeploymentRecord {
  readonly path: string;
  readonly contractId: string;
  readonly chainId: string | undefined;
  /** The node's address, without the path and credentials, which may be secret. */
  readonly origin: string | undefined;
  /** Unknown after `--submit-only`, and for a contract that was deployed in chunks. */
  readonly height: number | undefined;
  readonly modifiedAt: number;
}

/** The records in a package's `out` folder. */
export function readDeploymentRecords(outFolder: string, packageName: string): DeploymentRecord[] {
  const folder = join(outFolder, "deployments");
  return listFolder(folder)
    .filter((file) => /^(.*)-deployment-(0x)?[0-9a-f]{64}\.json$/i.exec(file)?.[1] === packageName)
    .map((file) => readRecord(join(folder, file)));
}

/** A name for the chain that a record is of. Records with the same name are of the same chain. */
export function networkOf({ chainId, origin }: DeploymentRecord): string {
  if (origin && isLocalUrl(origin)) return `the local node on port ${new URL(origin).port || "80"}`;
  if (chainId === MAINNET_CHAIN_ID) return "mainnet";
  return /testnet|devnet/.exec(origin ?? "")?.[0] ?? origin ?? `chain ${chainId}`;
}

/** An operator names the service's networks, and only the usual names tell us which chain is meant. */
export function isCustomNetwork(network: string | undefined): boolean {
  return network !== undefined && !["mainnet", "testnet", "devnet", "local"].includes(network);
}

export function couldBeOn(record: DeploymentRecord, network: string | undefined): boolean {
  if (network === undefined || isCustomNetwork(network)) return true;
  if (network === "mainnet") return record.chainId === MAINNET_CHAIN_ID;
  if (network === "local") return isLocalUrl(record.origin);
  return networkOf(record) === network || networkOf(record) === record.origin;
}

/** The last deployment on the chain that was last deployed to. */
export function findLatest(records: readonly DeploymentRecord[]): DeploymentRecord | undefined {
  const byHeight = (a: DeploymentRecord, b: DeploymentRecord): number => (a.height ?? 0) - (b.height ?? 0);
  const newest = records.toSorted((a, b) => a.modifiedAt - b.modifiedAt || byHeight(a, b)).at(-1);
  // A local chain starts again from 0. Elsewhere heights are surer than file times, which a copy loses.
  if (!newest || newest.height === undefined || isLocalUrl(newest.origin)) return newest;
  return records
    .filter((record) => networkOf(record) === networkOf(newest))
    .toSorted(byHeight)
    .at(-1);
}

function readRecord(path: string): DeploymentRecord {
  const json = Object(readJsonFile(path, MEND)) as Record<string, unknown>;
  const contractId = toContractId(json.contract_id);
  if (!contractId) throw new UserError(`${showPath(path)} has no valid contract_id.`, MEND);
  const height = toDigits(json.deployed_block_height);
  return {
    path,
    contractId,
    chainId: toDigits(json.chain_id),
    origin: toOrigin(json.network_endpoint),
    height: height === undefined ? undefined : Number(height),
    modifiedAt: statSync(path).mtimeMs,
  };
}

function toDigits(value: unknown): string | undefined {
  return /^\d+$/.exec(String(value))?.[0];
}

function toOrigin(endpoint: unknown): string | undefined {
  if (typeof endpoint !== "string") return undefined;
  // forc takes a node's address without a scheme.
  const url = /^https?:\/\//i.test(endpoint) ? endpoint : `http://${endpoint}`;
  return URL.canParse(url) ? new URL(url).origin : undefined;
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return [];
    throw new UserError(`Cannot read ${showPath(folder)}: ${message}.`);
  }
}
