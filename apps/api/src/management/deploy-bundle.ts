import { UserError } from "@forc-index/errors";
import { bundleDigest, parseBundle, planIndexer, serializeBundle } from "@forc-index/project";
import {
  appendLogLines,
  type Database,
  type DeployResult,
  deploy,
  findLiveDeployments,
  type IndexerName,
  listNetworks,
  MAX_HEIGHT,
} from "@forc-index/store";
import { RequestError } from "../request-error.ts";
import { chooseNetwork } from "./choose-network.ts";

/** The namespace's route has a field for each identifier, with `-` spelt `_`. */
async function refuseCollision({ sql }: Database, { namespace, identifier }: IndexerName): Promise<void> {
  const field = identifier.replaceAll("-", "_");
  for (const other of await findLiveDeployments(sql, namespace)) {
    if (other.identifier === identifier || other.identifier.replaceAll("-", "_") !== field) continue;
    throw new RequestError(
      409,
      `"${identifier}" and "${other.identifier}" would both be the field ${field} at /api/${namespace}.`,
      "Choose another identifier, or remove the other indexer.",
    );
  }
}

/** Checks an upload from scratch and deploys it. */
export async function deployBundle(
  database: Database,
  name: IndexerName,
  upload: unknown,
  reindex: boolean,
): Promise<DeployResult> {
  const bundle = parseBundle(upload);
  if (bundle.namespace !== name.namespace || bundle.identifier !== name.identifier) {
    throw new UserError(
      `The bundle is for ${bundle.namespace}/${bundle.identifier}, not ${name.namespace}/${name.identifier}.`,
      "Upload it under its own name.",
    );
  }
  const { model, contracts, startBlock, endBlock } = planIndexer(bundle);
  if (startBlock > MAX_HEIGHT) throw new UserError(`No chain has reached block ${startBlock}.`, "Lower `start_block`.");
  await refuseCollision(database, name);
  const network = chooseNetwork(bundle, await listNetworks(database.sql));

  const ids = contracts.flatMap((contract) => contract.ids);
  const result = await deploy(database.registry, {
    ...name,
    bundle: serializeBundle(bundle),
    digest: bundleDigest(bundle),
    contracts: ids.includes("*") ? "*" : [...new Set(ids)],
    network,
    model,
    startBlock,
    endBlock,
    reindex,
  });
  if (result.outcome === "created") {
    const message = `Deployed, to index network "${network}" from block ${startBlock}.`;
    await appendLogLines(database.sql, result.id, [{ level: "info", blockHeight: null, message }]);
  }
  return result;
}
