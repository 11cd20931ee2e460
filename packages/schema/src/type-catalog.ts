import { type DeclaredType, formatType, partsOf, type SwayType } from "@forc-index/abi";

/** One Sway type across all of an indexer's ABIs. */
export interface CatalogEntry {
  readonly id: number;
  /** As the first ABI that has it declares it. */
  readonly type: SwayType;
  /** For a struct or an enum, the layout that each ABI gives it, earliest first. */
  readonly layouts: DeclaredType[];
}

export interface TypeCatalog {
  /** Finds the entry that a type of one ABI belongs to, entering it and its parts if they are new. */
  readonly enter: (type: SwayType, abiIndex: number) => CatalogEntry;
  /** The entry of a type that has been entered, or of a part of one. */
  readonly entryOf: (type: SwayType) => CatalogEntry;
}

function getOrAdd<Key, Item>(map: Map<Key, Item>, key: Key, create: () => Item): Item {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as Item;
}

/** Across ABIs, types are the same when their paths and type arguments are, whatever their members. */
export function createTypeCatalog(): TypeCatalog {
  const byKey = new Map<string, CatalogEntry>();
  const byType = new Map<SwayType, CatalogEntry>();
  const layoutsByAbi = new Map<string, Map<string, CatalogEntry>>();

  const entryFor = (key: string, type: SwayType): CatalogEntry =>
    getOrAdd(byKey, key, () => ({ id: byKey.size, type, layouts: [] }));

  function identify(type: SwayType, abiIndex: number): CatalogEntry {
    const idsOf = (types: readonly SwayType[]): string => types.map((part) => enter(part, abiIndex).id).join();
    const parts = idsOf(partsOf(type));
    if (!("members" in type)) {
      return entryFor(parts ? `${type.kind} ${"length" in type ? type.length : ""}<${parts}>` : formatType(type), type);
    }
    // Within one ABI, two layouts under one path are two types: the older format leaves modules out.
    const key = `${type.kind} ${type.path}<${idsOf(type.typeArguments)}>`;
    const namesakes = getOrAdd(layoutsByAbi, `${abiIndex} ${key}`, () => new Map<string, CatalogEntry>());
    return getOrAdd(namesakes, `${type.members.map((member) => member.name).join()} ${parts}`, () => {
      const entry = entryFor(`${key} ${namesakes.size}`, type);
      entry.layouts.push(type);
      return entry;
    });
  }

  function enter(type: SwayType, abiIndex: number): CatalogEntry {
    return getOrAdd(byType, type, () => identify(type, abiIndex));
  }

  return { enter, entryOf: (type) => byType.get(type) as CatalogEntry };
}
