import { UserError } from "@forc-index/errors";
import { type Bundle, bundleDigest, parseBundle, planIndexer, serializeBundle } from "@forc-index/project";
import type { DeployRequest } from "@forc-index/registry";

/** Plain data, so that it can come from another thread. */
export interface PlannedUpload {
  readonly request: Omit<DeployRequest, "network" | "reindex">;
  readonly wanted: Pick<Bundle, "network" | "deployedOn">;
}

export type UploadPlanner = (text: string) => PlannedUpload | Promise<PlannedUpload>;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new UserError("The bundle is not JSON.", "Upload the file that `forc index build` writes.");
  }
}

/** Checks an upload from scratch and derives all that deploying it takes. For a large one that is a lot of work. */
export function planUpload(text: string): PlannedUpload {
  const bundle = parseBundle(parseJson(text));
  const { namespace, identifier, network, deployedOn } = bundle;
  const { model, contracts, startBlock, endBlock } = planIndexer(bundle);
  const ids = contracts.flatMap((contract) => contract.ids);
  return {
    request: {
      namespace,
      identifier,
      bundle: serializeBundle(bundle),
      digest: bundleDigest(bundle),
      contracts: ids.includes("*") ? "*" : [...new Set(ids)],
      model,
      startBlock,
      endBlock,
    },
    wanted: { network, deployedOn },
  };
}
