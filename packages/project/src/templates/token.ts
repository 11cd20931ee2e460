import type { IndexerPlan } from "../indexer-plan.ts";
import { followSrc20, type Template } from "./template.ts";

const ENTITIES = `"An asset of the contract's. Its id is the asset's id."
type Asset @entity {
  id: ID!
  name: String
  symbol: String
  decimals: U8
  "What was minted, less what was burned, since the indexer's first block."
  supply: BigInt!
  days: [SupplyDay!]! @derivedFrom(field: "asset")
}

"A day, in UTC, on which an asset's supply changed."
type SupplyDay @entity {
  id: ID!
  asset: Asset!
  day: DateTime!
  minted: BigInt!
  burned: BigInt!
  "At the end of the day."
  supply: BigInt!
}
`;

const HANDLERS = `import { Asset, on, SupplyDay } from "forc-index/generated";

const load = (id: string) => Asset.getOrCreate(id, { supply: 0n });

function changeSupply(id: string, time: string, minted: bigint, burned: bigint): void {
  const asset = load(id);
  const supply = asset.supply + minted - burned;
  Asset.save({ ...asset, supply });
  const day = time.slice(0, 10);
  const before = SupplyDay.getOrCreate(\`\${id}-\${day}\`, { asset: id, day, minted: 0n, burned: 0n, supply });
  SupplyDay.save({ ...before, minted: before.minted + minted, burned: before.burned + burned, supply });
}

// The chain records every mint and burn itself, so the supply is right whatever the contract logs.
on._Mint(({ event, meta }) => changeSupply(event.asset_id, meta.timestamp, event.amount, 0n));
on._Burn(({ event, meta }) => changeSupply(event.asset_id, meta.timestamp, 0n, event.amount));
`;

const TEST = `test("the supply is what was minted, less what was burned", () => {
  emit._Mint({ asset_id: makeId(1), amount: 10n });
  emit._Burn({ asset_id: makeId(1), amount: 3n });
  expect(Asset.load(makeId(1))?.supply).toEqual(7n);
});
`;

export function token(plan: IndexerPlan): Template {
  const { handlers, warnings } = followSrc20(plan, "Asset", ["name", "symbol", "decimals"]);
  return { entities: ENTITIES, handlers: HANDLERS + handlers, test: { imports: "Asset", body: TEST }, warnings };
}
