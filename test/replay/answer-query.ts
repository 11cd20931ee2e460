import { valueFromASTUntyped } from "graphql";
import { Refusal, type RootField } from "./compile-query.ts";
import type { Fault } from "./faults.ts";
import type { ReplayChain } from "./replay-chain.ts";

export interface BoundField extends RootField {
  readonly values: { first?: number; last?: number; after?: string; before?: string; height?: string; id?: string };
}

/** The chain as one request sees it. */
export interface View {
  readonly chain: ReplayChain;
  readonly chainId: string;
  readonly absentContracts?: readonly string[];
  readonly firstHeight: number;
  readonly height: number;
  readonly fault: Fault | undefined;
  readonly onServed: (height: number) => void;
}

export function bindVariables(fields: readonly RootField[], variables: Record<string, unknown>): BoundField[] {
  return fields.map((field) => ({
    ...field,
    values: Object.fromEntries(
      field.arguments.map(([name, value]) => [name, valueFromASTUntyped(value, variables) ?? undefined]),
    ),
  }));
}

export function checkLimits(fields: readonly BoundField[], limits: { complexity: number; depth: number }): void {
  const items = ({ name, values }: BoundField): number =>
    name === "blocks" ? (values.first ?? 0) + (values.last ?? 0) : 1;
  const complexity = fields.reduce((sum, field) => sum + field.cost * items(field), 0);
  if (complexity > limits.complexity) throw new Refusal("Query is too complex.");
  if (fields.some(({ depth }) => depth > limits.depth)) throw new Refusal("Query is nested too deep.");
}

export function requestedRange(fields: readonly BoundField[]): { from: number; to: number } | null {
  const field = fields.find(({ readsTransactions }) => readsTransactions);
  if (field?.name === "block") return { from: Number(field.values.height), to: Number(field.values.height) };
  if (field?.values.first === undefined) return null;
  const from = Number(field.values.after ?? -1) + 1;
  return { from, to: from + field.values.first - 1 };
}

function pageHeights(
  { first, last, after, before }: BoundField["values"],
  { firstHeight, height: tip }: View,
): [number[], boolean] {
  if (first !== undefined && last !== undefined) {
    throw new Refusal(`Either first \`${first}\` or latest \`${last}\` elements, not both`);
  }
  const count = first ?? last;
  if (count === undefined) throw new Refusal("The queries for the whole range is not supported");
  const step = first === undefined ? -1 : 1;
  let next = step === 1 ? Math.max(firstHeight, Number(after ?? -1) + 1) : Math.min(Number(before ?? tip + 1) - 1, tip);
  const heights: number[] = [];
  for (; heights.length < count && next >= firstHeight && next <= tip; next += step) heights.push(next);
  return [heights, next >= firstHeight && next <= tip];
}

function blockPage(field: BoundField, view: View): unknown {
  const [heights, hasMore] = pageHeights(field.values, view);
  if (view.fault?.kind === "short-page") heights.length >>= 1;
  if (view.fault?.kind === "gap") heights.splice((heights.length - 1) >> 1, 1);
  if (field.readsTransactions) heights.forEach(view.onServed);
  const nodes = heights.map((height) => view.chain.block(height));
  const cursor = field.values.after ?? field.values.before;
  const pageInfo = {
    hasNextPage: hasMore && view.fault?.kind !== "short-page",
    hasPreviousPage: cursor !== undefined && Number(cursor) <= view.height,
    startCursor: nodes[0]?.height,
    endCursor: nodes.at(-1)?.height,
  };
  return { nodes, pageInfo };
}

export function answerField(field: BoundField, view: View): unknown {
  const { chain, chainId } = view;
  switch (field.name) {
    case "blocks":
      return field.project(blockPage(field, view));
    case "block": {
      if (field.values.height === undefined) throw new Refusal("Missing either id or height");
      const height = Number(field.values.height);
      if (height > view.height || height < view.firstHeight) return null;
      if (field.readsTransactions) view.onServed(height);
      return field.project(chain.block(height));
    }
    case "transaction": {
      const found = chain.transaction(String(field.values.id).toLowerCase());
      const height = Number(found?.block.height);
      return found && height >= view.firstHeight && height <= view.height
        ? field.project(found.transaction, found.block)
        : null;
    }
    case "contract":
      return view.absentContracts?.includes(String(field.values.id)) ? null : field.project({ id: field.values.id });
    case "chain":
      return field.project({
        name: "Replay",
        consensusParameters: { chainId, txParams: { maxInputs: "255" } },
        get latestBlock() {
          return chain.block(view.height);
        },
      });
    default:
      return field.name === "health" ? true : "Query";
  }
}
