import { isDeepStrictEqual } from "node:util";
import { type Abi, formatType, parseAbi, whyUndecodable } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import { type AbiBindings, deriveModel, isEntityTable, LAYOUT_VERSION, type Model } from "@forc-index/schema";
import type { Bundle, BundledContract } from "../bundle.ts";
import type { IndexerPlan, PlannedContract } from "../indexer-plan.ts";

/** Of all a bundle's ABIs together, by `Abi.size`. It bounds how long one upload can keep the service busy. */
const MAX_TOTAL_ABI_SIZE = 500_000;

type ParsedContract = Omit<PlannedContract, "bindings">;

function readAbi({ name, abi }: BundledContract, layout: number): Abi {
  try {
    return parseAbi(abi, { readsConstants: layout > 1 });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`Contract ${JSON.stringify(name)}: ${error.message}`, error.hint, { cause: error });
  }
}

function readAbis(contracts: readonly BundledContract[], layout: number): ParsedContract[] {
  let size = 0;
  return contracts.map((contract) => {
    const abi = readAbi(contract, layout);
    size += abi.size;
    if (size <= MAX_TOTAL_ABI_SIZE) return { ...contract, abi };
    throw new UserError(
      `With their types written out in full, the ABIs have more than ${MAX_TOTAL_ABI_SIZE} parts together.`,
      "Split the contracts between indexers.",
    );
  });
}

/** In words, something that both would index. */
function findShared(first: ParsedContract, second: ParsedContract): string | undefined {
  if (first.ids === "*" && second.ids === "*") {
    const [, type] = [...first.abi.loggedTypes].find(([logId]) => second.abi.loggedTypes.has(logId)) ?? [];
    return type && `any contract's \`${formatType(type)}\` logs`;
  }
  if (first.ids === "*" || second.ids === "*") return undefined;
  // A proxy and its target have one id, and each its own logs. Two versions of one contract have some in common.
  const [ours, theirs] = [first, second].map(({ abi }) => abi.loggedTypes) as [Abi["loggedTypes"], Abi["loggedTypes"]];
  const inCommon = [...ours].filter(([logId]) => theirs.has(logId));
  const isProxy = first.startBlock === second.startBlock && inCommon.length < Math.min(ours.size, theirs.size);
  if (isProxy && inCommon.every(([logId, type]) => isDeepStrictEqual(type, theirs.get(logId)))) return undefined;
  const ids = new Set(first.ids);
  return second.ids.find((id) => ids.has(id));
}

/** Otherwise a log would have two ABIs, and be indexed twice or by the wrong one. */
function checkOverlaps(byStartBlock: readonly ParsedContract[]): void {
  for (const [index, first] of byStartBlock.entries()) {
    for (const second of byStartBlock.slice(index + 1)) {
      const shared = second.startBlock <= (first.endBlock ?? second.startBlock) && findShared(first, second);
      if (!shared) continue;
      const [earlier, later] = [JSON.stringify(first.name), JSON.stringify(second.name)];
      throw new UserError(
        `The contracts ${earlier} and ${later} both index ${shared} at block ${second.startBlock}.`,
        second.startBlock > first.startBlock
          ? `If ${later} is an upgrade, set end_block = ${second.startBlock - 1} for ${earlier}.`
          : "Give them ranges of blocks that do not overlap, with start_block and end_block.",
      );
    }
  }
}

function findUndecodable({ loggedTypes, functions }: Abi): string[] {
  const logs = [...loggedTypes.values()].flatMap((type) => {
    const reason = whyUndecodable(type);
    return reason ? [`Logs of \`${formatType(type)}\` may go to _Undecoded. ${reason}`] : [];
  });
  const calls = functions.flatMap(({ name, inputs, output }) => {
    const reason = [...inputs.map((input) => input.type), output].map(whyUndecodable).find(Boolean);
    return reason ? [`Calls of \`${name}\` may lack their arguments or result. ${reason}`] : [];
  });
  return [...logs, ...calls];
}

function findRenamed({ tables }: Model): string[] {
  return tables
    .filter(isEntityTable)
    .filter(({ name, entityName }) => name !== entityName)
    .map(
      ({ name, entityName }) =>
        `A Sway type is also called ${entityName}, so queries know the entity as ${name}. Rename the entity to choose its name.`,
    );
}

/**
 * Derives everything from a bundle, or throws a `UserError` that says why it cannot be indexed.
 *
 * @param layout That of the tables, for a deployment that has them already.
 */
export function planIndexer(bundle: Bundle, layout: number = LAYOUT_VERSION): IndexerPlan {
  const { indexes, entities, handlers, transactions = false, outgoingCalls } = bundle;
  const parsed = readAbis(bundle.contracts, layout);
  const byStartBlock = parsed.toSorted((a, b) => a.startBlock - b.startBlock);
  checkOverlaps(byStartBlock);
  const { model, eventTables, bindings } = deriveModel({
    abis: byStartBlock.map(({ abi }) => abi),
    contractIds: byStartBlock.map(({ ids }) => ids),
    indexes,
    stored: bundle.tables,
    entities,
    transactions,
    outgoingCalls,
    entitiesKeepNames: bundle.entitiesKeepNames,
    layout,
  });
  // A template's contracts start when a handler registers them, which takes another contract's event.
  const named = parsed.filter(({ ids }) => ids.length > 0);
  const endBlock = Math.max(...parsed.map((contract) => contract.endBlock ?? Number.POSITIVE_INFINITY));
  return {
    model,
    eventTables,
    contracts: parsed.map((contract) => ({
      ...contract,
      bindings: bindings[byStartBlock.indexOf(contract)] as AbiBindings,
    })),
    handlers,
    transactions,
    startBlock: Math.min(...(named.length > 0 ? named : parsed).map((contract) => contract.startBlock)),
    endBlock: Number.isFinite(endBlock) ? endBlock : undefined,
    triesEveryAbi: layout > 1,
    warnings: [...new Set(parsed.flatMap(({ abi }) => findUndecodable(abi))), ...findRenamed(model)],
  };
}
