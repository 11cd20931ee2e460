import type { IndexerPlan } from "../indexer-plan.ts";
import { followSrc20, logs, type Template } from "./template.ts";

const ENTITIES = `"One of the contract's NFTs. Its id is the asset's id."
type Nft @entity {
  id: ID!
  subId: Bytes32
  name: String
  symbol: String
  mintedAt: DateTime
  "Who first got it from the contract. Wallets pass coins on without any contract, so later owners are not known."
  mintedTo: Identity
  burnedAt: DateTime
  attributes: [Attribute!]! @derivedFrom(field: "nft")
}

"An entry of an NFT's SRC-7 metadata."
type Attribute @entity {
  id: ID!
  nft: Nft!
  key: String!
  "Text as it is, a number in decimal, and bytes in hex."
  value: String!
}
`;

const HANDLERS = `
const load = (id: string) => Nft.getOrCreate(id, {});

on._Mint(({ event, meta }) => {
  Nft.save({ ...load(event.asset_id), subId: event.sub_id, mintedAt: meta.timestamp, mintedTo: null, burnedAt: null });
});

on._Transfer(({ event }) => {
  const nft = Nft.load(event.asset_id);
  if (nft?.mintedAt && !nft.mintedTo) Nft.save({ ...nft, mintedTo: event.to });
});

on._Burn(({ event, meta }) => Nft.save({ ...load(event.asset_id), burnedAt: meta.timestamp }));
`;

const METADATA_HANDLER = `
on.SetMetadataEvent(({ event: { asset, key, metadata } }) => {
  const id = hashId(asset, key);
  if (!metadata) return Attribute.delete(id);
  const [, value] = Object.entries(metadata).find(([name]) => name === metadata.variant) ?? [];
  Attribute.save({ id, nft: load(asset).id, key, value: String(value) });
});
`;

const TEST = `test("an NFT is minted to whoever first gets it", () => {
  const to = { variant: "Address", bits: makeId(2) } as const;
  emit._Mint({ asset_id: makeId(1), amount: 1n });
  emit._Transfer({ asset_id: makeId(1), amount: 1n, to });
  expect(Nft.load(makeId(1))?.mintedTo).toEqual(to);
});
`;

export function nft(plan: IndexerPlan): Template {
  const { handlers, warnings } = followSrc20(plan, "Nft", ["name", "symbol"]);
  const hasMetadata = logs(plan, "SetMetadataEvent", { asset: "AssetId", key: "String", metadata: "*" });
  const imports = `import { ${hasMetadata ? "Attribute, hashId, " : ""}Nft, on } from "forc-index/generated";\n`;
  return {
    entities: ENTITIES,
    handlers: imports + HANDLERS + handlers + (hasMetadata ? METADATA_HANDLER : ""),
    test: { imports: "Nft", body: TEST },
    warnings: [
      ...warnings,
      ...(hasMetadata ? [] : ["The ABI logs no SetMetadataEvent of SRC-7, so there will be no attributes."]),
    ],
  };
}
