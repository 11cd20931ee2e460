import { createHash } from "node:crypto";
import { formatType, type SwayType } from "@forc-index/abi";
import { MAX_GRAPHQL_NAME } from "./limits.ts";
import { scalars } from "./scalars.ts";

export const RESERVED_TYPE_NAMES: readonly string[] = [
  ...Object.keys(scalars),
  ...["Query", "Mutation", "Subscription", "PageInfo", "Identity"],
];

export const RESERVED_ENUM_VALUES: readonly string[] = ["true", "false", "null"];

/** A Sway name as GraphQL can spell it. It never starts with an underscore, since those names are ours. */
export function graphqlName(swayName: string): string {
  const ascii = swayName.replace(/\W/gu, (letter) => `_u${letter.codePointAt(0)?.toString(16).padStart(4, "0")}`);
  const name = /^[A-Za-z]/.test(ascii) ? ascii : `x${ascii}`;
  if (name.length <= MAX_GRAPHQL_NAME) return name;
  return `${name.slice(0, MAX_GRAPHQL_NAME - 13)}_${createHash("sha256").update(name).digest("hex").slice(0, 12)}`;
}

/** Names that are given out once each. */
export interface NamePool {
  /** The first free one of `wishes`, else the last of them with `_2`, `_3` and so on. */
  readonly claim: (...wishes: string[]) => string;
}

export function createNamePool(reserved: readonly string[] = []): NamePool {
  const taken = new Set(reserved);
  const nextNumbers = new Map<string, number>();

  function numbered(stem: string): string {
    let number = nextNumbers.get(stem) ?? 2;
    while (taken.has(`${stem}_${number}`)) number++;
    nextNumbers.set(stem, number);
    return `${stem}_${number}`;
  }

  return {
    claim(...wishes) {
      const name = wishes.find((wish) => !taken.has(wish)) ?? numbered(wishes.at(-1) ?? "");
      taken.add(name);
      return name;
    },
  };
}

function words(type: SwayType, qualified: boolean): string[] {
  const inner = (types: readonly SwayType[]): string[] => types.flatMap((each) => words(each, qualified));
  const spelling = (): string => formatType(type);
  switch (type.kind) {
    case "unit":
      return [type.kind];
    case "opaque":
      return [type.isConstant ? type.name : type.kind];
    case "option":
      return ["Option", ...inner([type.some])];
    case "list":
      if (type.length === undefined) return ["Vec", ...inner([type.element])];
      return ["Array", ...inner([type.element]), String(type.length)];
    case "tuple":
      return ["Tuple", ...inner(type.items)];
    case "struct":
    case "enum":
      return [...type.path.split("::").slice(qualified ? 0 : -1), ...inner(type.typeArguments)];
    default:
      if (type.kind === "string" && type.length !== undefined) return ["str", String(type.length)];
      // Only library types start with a capital, and only they can share a name with a user's.
      return qualified && /^[A-Z]/.test(spelling()) ? ["std", spelling()] : [spelling()];
  }
}

/** A type's name with its arguments, such as `Option_b256`, and if `qualified` with module paths: `amm_Error`. */
export function nameOfType(type: SwayType, qualified = false): string {
  return graphqlName(words(type, qualified).join("_"));
}

/** What each type would like to be called: its own name, with module paths if another of them has that name too. */
export function namesOfTypes(types: readonly SwayType[]): { readonly name: string; readonly asSpelt: boolean }[] {
  const plain = types.map((type) => ({ type, name: nameOfType(type) }));
  const counts = new Map<string, number>();
  for (const { name } of plain) counts.set(name, (counts.get(name) ?? 0) + 1);
  return plain.map(({ type, name }) => {
    const wish = counts.get(name) === 1 ? name : nameOfType(type, true);
    return { name: wish, asSpelt: "path" in type && `::${type.path}`.endsWith(`::${wish}`) };
  });
}

/** Calls `claim` for each item, those that keep their Sway spelling first, so that a made-up name never takes theirs. */
export function claimInTurn<Item>(
  items: readonly Item[],
  asSpelt: (item: Item) => boolean,
  claim: (item: Item) => void,
): void {
  for (const item of items) if (asSpelt(item)) claim(item);
  for (const item of items) if (!asSpelt(item)) claim(item);
}
