import { UserError } from "@forc-index/errors";
import {
  appendLogLines,
  type DefaultQuotas,
  type DeployResult,
  deploy,
  listNetworks,
  MAX_HEIGHT,
  type NamespaceState,
  reachedQuotas,
} from "@forc-index/registry";
import type { IndexerName } from "@forc-index/tables";
import { RequestError } from "../request-error.ts";
import type { Caller } from "./access/caller.ts";
import { chooseNetwork } from "./choose-network.ts";
import { inNamespace } from "./claim-namespace.ts";
import type { Management } from "./route.ts";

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

/** Throws if a quota keeps this indexer from being made, or from being set running. */
export function refuseOverQuota(standing: NamespaceState, identifier: string, defaults: DefaultQuotas): void {
  const { indexers, storageBytes, handlerMsPerDay } = reachedQuotas(standing, defaults);
  const existing = standing.indexers.find((indexer) => indexer.identifier === identifier);
  const cause = storageBytes ?? (existing ? existing.usesHandlers && handlerMsPerDay : indexers);
  if (cause) throw new RequestError(403, cause, `\`forc index usage ${standing.name}\` shows what it uses.`);
}

export async function deployBundle(
  management: Management,
  caller: Caller,
  { namespace, identifier }: IndexerName,
  upload: { readonly text: string; readonly reindex: boolean },
): Promise<DeployResult> {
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

  const result = await inNamespace(management, caller, namespace, ({ registry }, standing) => {
    refuseCollision(standing, identifier);
    refuseOverQuota(standing, identifier, management.quotas);
    return deploy(registry, { ...request, network, reindex: upload.reindex });
  });
  if (result.outcome === "created") {
    const message = `Deployed, to index network "${network}" from block ${startBlock}.`;
    await appendLogLines(management.sql, result.id, [{ level: "info", blockHeight: null, message }]);
  }
  return result;
}
