import {
  type DeclaredType,
  hasOnlyUnitVariants,
  payloadKey,
  type SwayType,
  type Value,
  type ValueRecord,
} from "@forc-index/abi";
import type { MembersOf, MergedMembers } from "./merged-members.ts";
import type { TypeCatalog } from "./type-catalog.ts";

/** Turns a value of one ABI's layout into the model's. Undefined where the two are the same. */
type Convert = ((value: Value) => Value) | undefined;

interface Move {
  readonly from: string;
  readonly to: string;
  readonly convert: Convert;
}

const changes = ({ from, to, convert }: Move): boolean => from !== to || convert !== undefined;

function apply({ from, convert }: Move, record: Value): Value {
  const value = (record as ValueRecord)[from] as Value;
  return convert ? convert(value) : value;
}

/** Left out, a field such as `constructor` would read as the function that every object inherits, not as absent. */
function inheritedNames({ fields }: MergedMembers): Record<string, Value> {
  return Object.fromEntries(fields.filter(({ name }) => name in Object.prototype).map(({ name }) => [name, null]));
}

function convertRecord(moves: readonly Move[], blank: Record<string, Value>): Convert {
  return (value) => {
    const record = { ...blank };
    for (const move of moves) record[move.to] = apply(move, value);
    return record;
  };
}

/** Returns the function that makes a `TableBinding`'s `toFields` for a type in the catalog. */
export function createConverters(
  catalog: TypeCatalog,
  membersOf: MembersOf,
): (type: SwayType) => (value: Value) => ValueRecord {
  const known = new Map<SwayType, Convert>();

  function forStruct(type: DeclaredType): Convert {
    const merged = membersOf(catalog.entryOf(type));
    const moves = type.members.map((member) => ({
      from: member.name,
      to: merged.fieldNameOf(member),
      convert: converterOf(member.type),
    }));
    const blank = inheritedNames(merged);
    // An empty struct decodes to `true`, so it needs converting too once another layout gives it fields.
    const needsBlank = moves.length < merged.fields.length && (moves.length === 0 || Object.keys(blank).length > 0);
    return needsBlank || moves.some(changes) ? convertRecord(moves, blank) : undefined;
  }

  function forEnum(type: DeclaredType): Convert {
    const merged = membersOf(catalog.entryOf(type));
    const renamed = type.members.some(({ name }) => merged.variants.get(name) !== name);
    const rename = (name: Value): string => merged.variants.get(name as string) as string;
    if (merged.fields.length === 0) return renamed ? rename : undefined;

    const blank = inheritedNames(merged);
    if (hasOnlyUnitVariants(type)) return (name) => ({ ...blank, variant: rename(name) });
    const moves = new Map<Value, Move>();
    for (const member of type.members) {
      if (member.type.kind === "unit") continue;
      moves.set(member.name, {
        from: payloadKey(type, member),
        to: merged.fieldNameOf(member),
        convert: converterOf(member.type),
      });
    }
    if (!renamed && Object.keys(blank).length === 0 && ![...moves.values()].some(changes)) return undefined;
    return (value) => {
      const name = (value as ValueRecord).variant as Value;
      const move = moves.get(name);
      return { ...blank, variant: rename(name), ...(move && { [move.to]: apply(move, value) }) };
    };
  }

  function forOption(some: SwayType, insideOption: boolean): Convert {
    const convert = some.kind === "option" ? forOption(some.some, true) : converterOf(some);
    if (!convert) return undefined;
    if (!insideOption) return (value) => (value === null ? null : convert(value));
    return (value) => {
      const { Some } = value as ValueRecord;
      return Some === undefined ? value : { variant: "Some", Some: convert(Some) };
    };
  }

  function create(type: SwayType): Convert {
    if (type.kind === "struct") return forStruct(type);
    if (type.kind === "enum") return forEnum(type);
    if (type.kind === "option") return forOption(type.some, false);
    if (type.kind === "list") {
      const convert = converterOf(type.element);
      return convert && ((values) => (values as readonly Value[]).map((value) => convert(value)));
    }
    if (type.kind !== "tuple") return undefined;
    const moves = type.items.map((item, index) => ({ from: `_${index}`, to: `_${index}`, convert: converterOf(item) }));
    return moves.some(changes) ? convertRecord(moves, {}) : undefined;
  }

  function converterOf(type: SwayType): Convert {
    if (!known.has(type)) known.set(type, create(type));
    return known.get(type);
  }

  return (type) => {
    const convert = converterOf(type);
    if (type.kind === "struct") return (convert ?? ((value) => value)) as (value: Value) => ValueRecord;
    return convert ? (value) => ({ value: convert(value) }) : (value) => ({ value });
  };
}
