import { createHash } from "node:crypto";
import { UserError } from "@forc-index/errors";
import { STRICT_MARK } from "@forc-index/handlers/api";
import { sdlEssence } from "@forc-index/schema";
import type { Bundle } from "../bundle.ts";

/** Enough for the deepest type arguments that an ABI may have. */
const MAX_JSON_DEPTH = 100;

/** JSON with sorted keys and no spaces. */
function canonicalJson(value: unknown, depth = 0): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (depth >= MAX_JSON_DEPTH) {
    throw new UserError(
      `The bundle's JSON nests more than ${MAX_JSON_DEPTH} deep.`,
      "Use ABIs just as `forc build` writes them.",
    );
  }
  if (Array.isArray(value)) return `[${value.map((item) => canonicalJson(item, depth + 1)).join(",")}]`;
  const members = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, item]) => `${JSON.stringify(key)}:${canonicalJson(item, depth + 1)}`);
  return `{${members.join(",")}}`;
}

/** The same bytes for the same bundle, whatever the order of its keys. */
export function serializeBundle(bundle: Bundle): string {
  return canonicalJson(bundle);
}

/**
 * The SHA-256, in hex, of what decides the rows that a bundle gives on a chain. Its own name, privacy, indexes, the choice of network,
 * the order of a contract's ids and the entities' comments and layout do not.
 */
export function bundleDigest(bundle: Bundle): string {
  const { version, contracts, entities, handlers, tables, transactions, outgoingCalls, entitiesKeepNames } = bundle;
  const sources = contracts.map(({ name, abi, ids, startBlock, endBlock }) => {
    // Handlers pick contracts by name.
    return { name: handlers && name, abi, ids: ids === "*" ? ids : ids.toSorted(), startBlock, endBlock };
  });
  return createHash("sha256")
    .update(
      canonicalJson({
        version,
        contracts: sources,
        entities: entities && sdlEssence(entities),
        // The mark turns mistakes into errors and changes no row, so code that has gained it keeps its rows.
        handlers: handlers && { ...handlers, code: handlers.code.replace(STRICT_MARK, "") },
        tables,
        transactions,
        outgoingCalls,
        entitiesKeepNames,
      }),
    )
    .digest("hex");
}
