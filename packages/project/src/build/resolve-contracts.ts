import { basename, dirname, sep } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { UserError } from "@forc-index/errors";
import type { BundledContract } from "../bundle.ts";
import { isBuilt, readBuiltAbi, readConfiguredAbi } from "../forc-output/abi-file.ts";
import {
  couldBeOn,
  type DeploymentRecord,
  isCustomNetwork,
  networkOf,
  readDeploymentRecords,
} from "../forc-output/deployment-records.ts";
import { type Deployment, findDeployment } from "../forc-output/find-deployment.ts";
import { isContract } from "../manifest/find-packages.ts";
import type { ContractEntry, ContractSettings } from "../manifest/index-section.ts";
import type { Project } from "../manifest/project.ts";
import { mistakeAt } from "../manifest/read-table.ts";
import { findProvenStart, unprovenStartWarning } from "./start-block.ts";
import { leaveUncovered } from "./uncovered-ranges.ts";

type Warn = (text: string) => void;

export interface ResolvedContract extends BundledContract {
  /** Undefined for the stand-in of an indexer that has no contract. */
  readonly abiPath: string | undefined;
}

export interface ResolvedContracts {
  readonly contracts: readonly ResolvedContract[];
  /** The record that tells the network. */
  readonly record: DeploymentRecord | undefined;
  /** Set when there is nothing to index until a contract id is known. */
  readonly missingId: UserError | undefined;
}

/** The package's own contract and the `[[contracts]]` entries, with every default filled in. */
export function resolveContracts(project: Project, warn: Warn): ResolvedContracts {
  const { settings } = project;
  if (hasOnlyHandlers(project))
    return { contracts: [standInFor(project, warn)], record: undefined, missingId: undefined };
  const deployment = findDeployment(project, warn);
  let { record } = deployment;
  // With a fixed salt an id is the same on every chain, so a record of an id that the user gave may be of another.
  const chainIsUnknown = isCustomNetwork(settings.network?.value);
  const entries = (settings.contracts?.value ?? []).map((entry) => {
    const ids = entry.contract_id?.value ?? [];
    const records = [...deployment.records, ...recordsBeside(entry, project)];
    record ??= records.find(({ contractId }) => ids !== "*" && ids.includes(contractId));
    const proven = chainIsUnknown ? undefined : findProvenStart(ids.length ? ids : deployment.ids, records, record);
    return resolveEntry(entry, project, proven, warn);
  });

  const entriesNameIds = entries.some(({ ids }) => ids.length > 0);
  if (entriesNameIds && entriesSayEverything(project, deployment, entries)) {
    const ownAbiIsUnused =
      isContract(project) && !entries.some(({ abiPath }) => abiPath?.startsWith(project.folder + sep));
    if (deployment.missing && ownAbiIsUnused)
      warn(`${deployment.missing.message} Only the listed contracts are indexed.`);
    return { contracts: entries, record, missingId: undefined };
  }

  const abi = settings.abi ? readConfiguredAbi(settings.abi) : readBuiltAbi(project, !!deployment.record, warn);
  const proven = findProvenStart(
    deployment.ids,
    chainIsUnknown && settings.contract_id ? [] : deployment.records,
    deployment.record,
  );
  const startBlock = settings.start_block?.value ?? proven ?? 0;
  checkRange(settings, startBlock);
  const whole = {
    name: project.name,
    abi: abi.json,
    ids: deployment.ids,
    startBlock,
    endBlock: settings.end_block?.value,
  };
  const pieces = leaveUncovered(whole, entries).map((piece) => ({ ...piece, abiPath: abi.path }));
  for (const entry of entries.filter((each) => isHiddenBy(whole, each))) {
    warn(
      `For all of its blocks, the ABI of ${entry.name} takes the place of ${whole.name}'s own. To use both, give each a [[contracts]] entry.`,
    );
  }
  if (
    !settings.start_block &&
    !deployment.missing &&
    proven === undefined &&
    pieces.some((it) => it.startBlock === 0)
  ) {
    warn(unprovenStartWarning(project.name, whyUnproven(deployment)));
  }
  return { contracts: [...pieces, ...entries], record, missingId: deployment.missing };
}

/** An entry that has no range of its own cannot be meant as an upgrade. */
function isHiddenBy(whole: BundledContract, entry: BundledContract): boolean {
  const sharesId = whole.ids !== "*" && entry.ids !== "*" && whole.ids.some((id) => entry.ids.includes(id));
  const coversRange =
    entry.startBlock <= whole.startBlock && (entry.endBlock ?? Infinity) >= (whole.endBlock ?? Infinity);
  return sharesId && coversRange && !isDeepStrictEqual(whole.abi, entry.abi);
}

/** Block and transaction handlers need no ABI. */
function hasOnlyHandlers(project: Project): boolean {
  const { handlers, abi, contract_id, contracts } = project.settings;
  return !!handlers && !abi && !contract_id && !contracts && !isContract(project) && !isBuilt(project);
}

/** A bundle's range of blocks is that of its contracts, so it gets one with no id and an empty ABI. */
function standInFor({ name, settings }: Project, warn: Warn): ResolvedContract {
  const startBlock = settings.start_block?.value ?? 0;
  checkRange(settings, startBlock);
  if (!settings.start_block) warn(unprovenStartWarning(name, "it names no contract"));
  const abi = {
    specVersion: "1",
    encodingVersion: "1",
    concreteTypes: [],
    metadataTypes: [],
    functions: [],
    loggedTypes: [],
  };
  return { name, abi, abiPath: undefined, ids: [], startBlock, endBlock: settings.end_block?.value };
}

/** The section's own contract is left out when the section does not speak of it, and nothing is lost by that. */
function entriesSayEverything(project: Project, { ids }: Deployment, entries: readonly BundledContract[]): boolean {
  if (project.settings.abi || project.settings.contract_id || ids === "*") return false;
  const named = (id: string): boolean => entries.some((entry) => entry.ids !== "*" && entry.ids.includes(id));
  return ids.length === 0 || (!isBuilt(project) && ids.every(named));
}

function resolveEntry(
  entry: ContractEntry,
  project: Project,
  proven: number | undefined,
  warn: Warn,
): ResolvedContract {
  const { json, path } = readConfiguredAbi(entry.abi);
  const ids = entry.contract_id?.value ?? [];
  // The section's range is a default only where it leaves the entry some blocks.
  const sectionStart = project.settings.start_block?.value;
  const sectionEnd = project.settings.end_block?.value;
  const last = entry.end_block?.value ?? Infinity;
  const inherited = sectionStart !== undefined && sectionStart <= last ? sectionStart : undefined;
  const known = entry.start_block?.value ?? inherited ?? proven;
  const startBlock = known ?? 0;
  if (known === undefined && ids.length > 0)
    warn(unprovenStartWarning(entry.name, "nothing tells when it was deployed"));
  checkRange(entry, startBlock);
  const endBlock =
    entry.end_block?.value ?? (sectionEnd !== undefined && sectionEnd >= startBlock ? sectionEnd : undefined);
  return { name: entry.name, abi: json, abiPath: path, ids, startBlock, endBlock };
}

/** An ABI in another package's build output has that package's records beside it. */
function recordsBeside({ abi }: ContractEntry, { settings }: Project): DeploymentRecord[] {
  const name = /^(.+)-abi\.json$/.exec(basename(abi.value))?.[1];
  const records = name ? readDeploymentRecords(dirname(dirname(abi.value)), name) : [];
  return records.filter((record) => couldBeOn(record, settings.network?.value));
}

function checkRange({ start_block: start, end_block: end }: ContractSettings, startBlock: number): void {
  if (!end || end.value >= startBlock) return;
  const other = start ? "start_block" : "the contract's deployment in block";
  throw mistakeAt(end.place, `end_block ${end.value} is before ${other} ${startBlock}.`, "Raise it, or remove it.");
}

function whyUnproven({ ids, isProxy, record, records }: Deployment): string {
  if (ids === "*") return 'contract_id is "*"';
  if (!isProxy) return "no record tells when it was deployed on this network";
  const heights = records
    .filter((it) => record && networkOf(it) === networkOf(record))
    .flatMap((it) => it.height ?? []);
  const clue = heights.length > 0 ? ` (the oldest implementation on record is from block ${Math.min(...heights)})` : "";
  return `no record tells when its proxy was deployed${clue}`;
}
