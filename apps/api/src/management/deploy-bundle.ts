import { UserError } from "@forc-index/errors";
import type { RegistryTransaction } from "@forc-index/postgres";
import {
  type DeployRequest,
  type DeployResult,
  deploy,
  handlerHold,
  listNetworks,
  MAX_HEIGHT,
  type NamespaceState,
  quotaOf,
  type ReachedQuotas,
  reachedQuotas,
} from "@forc-index/registry";
import type { IndexerName } from "@forc-index/tables";
import { RequestError } from "../request-error.ts";
import type { Caller } from "./access/caller.ts";
import { chooseNetwork } from "./choose-network.ts";
import { inNamespace } from "./claim-namespace.ts";
import type { Hosting, Management } from "./route.ts";

/** The namespace's route has a field for each identifier, with `-` spelt `_`. */
function refuseCollision({ name, indexers }: NamespaceState, identifier: string): void {
  const field = identifier.replaceAll("-", "_");
  for (const other of indexers) {
    if (other.identifier === identifier || other.identifier.replaceAll("-", "_") !== field) continue;
    throw new RequestError(
      409,
      `"${identifier}" and "${other.identifier}" would both be the field ${field} at /api/${name}.`,
      "Choose another identifier, or remove the other indexer.",
    );
  }
}

function quotaError({ name }: NamespaceState, cause: string): RequestError {
  return new RequestError(403, cause, `\`forc index usage ${name}\` shows what it uses.`);
}

/** Throws if a quota keeps this indexer from being made, or from being set running. */
export function refuseOverQuota(
  state: NamespaceState,
  identifier: string,
  reached: ReachedQuotas,
  hasHandlers?: boolean,
): void {
  const existing = state.indexers.find((indexer) => indexer.identifier === identifier);
  const cause =
    reached.storageBytes ??
    (existing ? undefined : reached.indexers) ??
    ((hasHandlers ?? existing?.usesHandlers) && handlerHold(reached));
  if (cause) throw quotaError(state, cause);
}

/** The slow part of a deploy, which changes nothing. */
export async function planDeploy(
  management: Management,
  { namespace, identifier }: IndexerName,
  upload: { readonly text: string; readonly reindex: boolean },
): Promise<DeployRequest> {
  const { request, wanted } = await management.planUpload(upload.text);
  const { startBlock } = request;
  if (request.namespace !== namespace || request.identifier !== identifier) {
    throw new UserError(
      `The bundle is for ${request.namespace}/${request.identifier}, not ${namespace}/${identifier}.`,
      "Upload it under its own name.",
    );
  }
  if (startBlock > MAX_HEIGHT) throw new UserError(`No chain has reached block ${startBlock}.`, "Lower `start_block`.");
  const network = chooseNetwork(wanted, await listNetworks(management.sql));
  return { ...request, network, reindex: upload.reindex };
}

export async function deployBundle(
  transaction: RegistryTransaction,
  hosting: Hosting,
  caller: Caller,
  request: DeployRequest,
): Promise<DeployResult> {
  return await inNamespace(transaction, hosting, caller, request.namespace, async (namespace, state) => {
    refuseCollision(state, request.identifier);
    // Over its storage quota, a namespace may still deploy what would take less.
    const { storageBytes, ...others } = reachedQuotas(state, hosting.quotas);
    refuseOverQuota(state, request.identifier, others, request.hasHandlers);
    const result = await deploy(transaction, {
      ...request,
      overStorageQuota: storageBytes ? quotaError(state, storageBytes) : undefined,
    });
    // Only now is it known which deployments this one has replaced.
    const [{ tables }, most] = [
      ((await namespace.read()) as NamespaceState).usage,
      quotaOf(state, "tables", hosting.quotas),
    ];
    if (most === null || tables <= Math.max(most, state.usage.tables)) return result;
    throw quotaError(
      state,
      `That would give the namespace ${state.name} ${tables} tables, and its quota is ${most}. Remove an indexer, or store fewer with \`tables\` in Forc.toml.`,
    );
  });
}
