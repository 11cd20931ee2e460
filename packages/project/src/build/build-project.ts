import { UserError } from "@forc-index/errors";
import { findSdlMistakes, SdlError } from "@forc-index/schema";
import { BUNDLE_VERSION, type Bundle } from "../bundle.ts";
import { showPath } from "../files/text-file.ts";
import { findChannelNetwork } from "../forc-output/toolchain-channel.ts";
import type { IndexerPlan } from "../indexer-plan.ts";
import type { Project } from "../manifest/project.ts";
import { mistakeAt } from "../manifest/read-table.ts";
import { parseBundle, planIndexer, serializeBundle } from "../plan/index.ts";
import { buildHandlers, findTextDecimals, readEntities } from "./derived-state.ts";
import { type ResolvedContract, resolveContracts } from "./resolve-contracts.ts";

export interface Build {
  readonly project: Project;
  readonly bundle: Bundle;
  /** The bundle as it is uploaded. */
  readonly serialized: string;
  readonly plan: IndexerPlan;
  readonly contracts: readonly ResolvedContract[];
  /** Set when the bundle is good, but cannot be deployed before a contract id is known. */
  readonly missingId: UserError | undefined;
  readonly warnings: readonly string[];
  /** The files that the handlers were bundled from, and those of a project that was translated. */
  readonly handlerFiles: readonly string[];
}

/** Makes a project's bundle and checks it as the service will. It writes nothing and calls nothing. */
export function buildProject(project: Project): Build {
  const warnings: string[] = [];
  const { namespace, identifier, settings } = project;
  const { contracts, record, missingId } = resolveContracts(project, (text) => warnings.push(text));
  const channel = settings.network || record || missingId ? undefined : findChannelNetwork(project.folder);
  if (channel) {
    warnings.push(
      `No network is set, so the service's first is used. fuel-toolchain.toml suggests \`network = "${channel}"\`.`,
    );
  }
  const draft: Bundle = {
    version: BUNDLE_VERSION,
    namespace,
    identifier,
    network: settings.network?.value,
    deployedOn: record && { chainId: record.chainId, origin: record.origin },
    contracts: contracts.map(({ abiPath: _, ...contract }) => contract),
    indexes: settings.indexes?.value ?? [],
    tables: settings.tables && [...new Set(settings.tables.value)].sort(),
    transactions: settings.transactions?.value || undefined,
    outgoingCalls: settings.outgoing_calls?.value || undefined,
    private: settings.private?.value || undefined,
    entities: readEntities(project),
  };
  const plan = explaining(project, draft, () => planIndexer(parseBundle(draft)));
  const script = buildHandlers(project, plan);
  const handlers = script && { code: script.code, sourceMap: script.sourceMap };
  warnings.push(...(script?.warnings ?? []));
  if (script) warnings.push(...findTextDecimals(plan.model));
  if (settings.entities && !script) warnings.push("There are entities, but no handlers to save any.");
  const bundle = explaining(project, undefined, () => parseBundle({ ...draft, handlers }));
  return {
    project,
    bundle,
    serialized: serializeBundle(bundle),
    plan: { ...plan, handlers },
    contracts,
    missingId,
    warnings: [...warnings, ...plan.warnings],
    handlerFiles: script?.inputs ?? [],
  };
}

function listMistakes(path: string, all: readonly SdlError[], first: SdlError): UserError {
  const locate = ({ place, problem }: SdlError): string => `${path}:${place.line}:${place.column}: ${problem}`;
  if (all.length <= 1) return new UserError(locate(first), first.hint);
  return new UserError(all.map((mistake) => `${locate(mistake)} ${mistake.hint}`).join("\n"));
}

/** Says which of the project's files a refusal is about. */
function explaining<Result>(project: Project, draft: Bundle | undefined, check: () => Result): Result {
  const { settings } = project;
  try {
    return check();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (error instanceof SdlError && settings.entities)
      throw listMistakes(showPath(settings.entities.value), findSdlMistakes(draft?.entities ?? ""), error);
    if (draft && settings.tables && plans({ ...draft, tables: undefined }))
      throw mistakeAt(settings.tables.place, error.message, error.hint);
    if (draft && settings.indexes && plans({ ...draft, indexes: [] })) {
      throw mistakeAt(settings.indexes.place, error.message, error.hint);
    }
    throw new UserError(`${showPath(project.manifest.path)}: ${error.message}`, error.hint);
  }
}

function plans(bundle: Bundle): boolean {
  try {
    planIndexer(parseBundle(bundle));
    return true;
  } catch {
    return false;
  }
}
