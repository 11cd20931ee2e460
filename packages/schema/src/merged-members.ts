import type { Member } from "@forc-index/abi";
import { claimInTurn, createNamePool, graphqlName, nameOfType, RESERVED_ENUM_VALUES } from "./names.ts";
import type { CatalogEntry, TypeCatalog } from "./type-catalog.ts";

/** A struct's field or a variant's payload, as one field in GraphQL. */
export interface MergedField {
  readonly name: string;
  /** From the earliest layout that has it. */
  readonly member: Member;
  /** How many layouts have it. */
  layouts: number;
}

/** The members of all the layouts of one struct or enum. */
export interface MergedMembers {
  /** Empty for an empty struct and for an enum of unit variants. */
  readonly fields: readonly MergedField[];
  /** An enum's values in GraphQL, by their Sway names. */
  readonly variants: ReadonlyMap<string, string>;
  /** The name of the field that holds a member of any of the layouts. */
  readonly fieldNameOf: (member: Member) => string;
}

function mergeVariants({ layouts, type }: CatalogEntry): Map<string, string> {
  const names = createNamePool(RESERVED_ENUM_VALUES);
  const variants = new Map<string, string>();
  if (type.kind !== "enum") return variants;
  for (const { members } of layouts) {
    const added = members.map(({ name }) => name).filter((name) => !variants.has(name));
    for (const name of added) variants.set(name, name);
    claimInTurn(
      added,
      (name) => graphqlName(name) === name && !RESERVED_ENUM_VALUES.includes(name),
      (name) => variants.set(name, names.claim(graphqlName(name), `${graphqlName(name)}_`)),
    );
  }
  return variants;
}

/** A member is one field for as long as it keeps its name and type. With a new type it is `<name>_<type>`. */
function merge(entry: CatalogEntry, catalog: TypeCatalog): MergedMembers {
  const isEnum = entry.type.kind === "enum";
  const reserved = isEnum ? ["variant"] : [];
  const names = createNamePool(reserved);
  const fields = new Map<string, MergedField>();
  const seen = new Set<string>();
  const keyOf = (member: Member): string => `${member.name} ${catalog.entryOf(member.type).id}`;

  for (const layout of entry.layouts) {
    const members = layout.members.filter((member) => !isEnum || member.type.kind !== "unit");
    const added = members.filter((member) => !fields.has(keyOf(member)));
    for (const member of added) fields.set(keyOf(member), { name: member.name, member, layouts: 0 });
    claimInTurn(
      added,
      ({ name }) => graphqlName(name) === name && !seen.has(name) && !reserved.includes(name),
      (member) => {
        const wish = graphqlName(seen.has(member.name) ? `${member.name}_${nameOfType(member.type)}` : member.name);
        fields.set(keyOf(member), { name: names.claim(wish, `${wish}_`), member, layouts: 0 });
      },
    );
    for (const member of members) {
      seen.add(member.name);
      (fields.get(keyOf(member)) as MergedField).layouts++;
    }
  }
  return {
    fields: [...fields.values()],
    variants: mergeVariants(entry),
    fieldNameOf: (member) => (fields.get(keyOf(member)) as MergedField).name,
  };
}

export type MembersOf = (entry: CatalogEntry) => MergedMembers;

/** For use once every ABI's types are in the catalog. */
export function createMemberMerger(catalog: TypeCatalog): MembersOf {
  const merged = new Map<CatalogEntry, MergedMembers>();
  return (entry) => {
    const members = merged.get(entry) ?? merge(entry, catalog);
    merged.set(entry, members);
    return members;
  };
}
