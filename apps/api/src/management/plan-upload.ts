import { UserError } from "@forc-index/errors";
import { type Bundle, bundleDigest, parseBundle, planIndexer, serializeBundle } from "@forc-index/project";
import type { DeployRequest, StoredBundle } from "@forc-index/registry";
import type { Model } from "@forc-index/schema";

/** Plain data, so that it can come from another thread. */
export interface PlannedUpload {
  readonly request: Omit<DeployRequest, "network" | "reindex">;
  readonly wanted: Pick<Bundle, "network" | "deployedOn">;
}

/** The work on bundles that can take seconds. */
export interface Planner {
  planUpload(text: string): PlannedUpload | Promise<PlannedUpload>;
  deriveStoredModel(bundle: StoredBundle): Model | Promise<Model>;
}

/** In parts of ABIs and characters of entities. Deriving this much takes some tens of milliseconds. */
const LARGE_SIZE = 20_000;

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
      isPrivate: bundle.private,
      hasHandlers: bundle.handlers !== undefined,
      isLarge: contracts.reduce((sum, { abi }) => sum + abi.size, bundle.entities?.length ?? 0) > LARGE_SIZE,
      startBlock,
      endBlock,
    },
    wanted: { network, deployedOn },
  };
}

/** The model of a bundle that is already deployed. */
export function deriveStoredModel({ json, layout }: Pick<StoredBundle, "json" | "layout">): Model {
  return planIndexer(parseBundle(json), layout).model;
}
