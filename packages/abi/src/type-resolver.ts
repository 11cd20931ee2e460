import { UserError } from "@forc-index/errors";
import {
  type AbiJson,
  check,
  type Declaration,
  invalidAbi,
  quote,
  type TypeId,
  type TypeUse,
  typeUse,
} from "./abi-json.ts";
import { MAX_ARRAY_LENGTH, MAX_EXPANDED_TYPES, MAX_NAME_LENGTH, MAX_TYPE_DEPTH } from "./limits.ts";
import { recognise } from "./std-types.ts";
import type { Member, SwayType } from "./sway-type.ts";

const PRIMITIVES = new Map<string, SwayType>([
  ["()", { kind: "unit" }],
  ["bool", { kind: "bool" }],
  ...([8, 16, 32, 64, 256] as const).map((bits) => [`u${bits}`, { kind: "uint", bits }] as const),
  ["b256", { kind: "hash", name: "b256" }],
  ["str", { kind: "string", name: "str" }],
  ["raw untyped slice", { kind: "bytes", name: "raw_slice" }],
]);

/** A type, with how large and deep it is when written out in full. */
interface Resolved {
  readonly type: SwayType;
  readonly size: number;
  readonly depth: number;
}

/** What each type parameter in reach stands for, by its id. */
type Scope = ReadonlyMap<TypeId, Resolved>;

export function readName(written: string): string {
  const name = written.replace(/^r#/, "");
  if (name.length > MAX_NAME_LENGTH) throw invalidAbi(`the name ${quote(name)} is over ${MAX_NAME_LENGTH} characters`);
  if (!/^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(name)) throw invalidAbi(`${quote(written)} is not a Sway name`);
  return name;
}

export function byUniqueKey<Key extends TypeId, Item>(
  entries: Iterable<readonly [Key, Item]>,
  what: string,
): Map<Key, Item> {
  const items = new Map<Key, Item>();
  for (const [key, item] of entries) {
    if (items.has(key)) throw invalidAbi(`there is more than one ${what} ${quote(key)}`);
    items.set(key, item);
  }
  return items;
}

function readLength(digits: string): number {
  if (Number(digits) <= MAX_ARRAY_LENGTH) return Number(digits);
  throw new UserError(
    `The ABI has an array of length ${quote(digits)}; the limit is ${MAX_ARRAY_LENGTH}.`,
    "Use a Vec.",
  );
}

function readPath(written: string): string {
  if (written.length > MAX_NAME_LENGTH)
    throw invalidAbi(`the path ${quote(written)} is over ${MAX_NAME_LENGTH} characters`);
  // A package's name, which starts a path, may hold hyphens.
  return written
    .split("::")
    .map((part) => readName(part.replaceAll("-", "_")))
    .join("::");
}

function primitive(spelling: string): SwayType {
  const length = /^str\[(\d+)\]$/.exec(spelling)?.[1];
  if (length) return { kind: "string", name: "str", length: readLength(length) };
  return PRIMITIVES.get(spelling) ?? { kind: "opaque", name: spelling.slice(0, MAX_NAME_LENGTH) };
}

const tooDeep = (): UserError =>
  new UserError(`The ABI nests types more than ${MAX_TYPE_DEPTH} deep.`, "Flatten the deepest of them.");

/** Returns the function that turns a mention of a type into the type. Its limits hold for all calls together. */
export function createTypeResolver(json: AbiJson): (use: TypeUse) => SwayType {
  const declarations = byUniqueKey<number, Declaration>(json.declarations, "type with the id");
  const concreteTypes = new Map(json.concreteTypes.map((type) => [type.concreteTypeId, type]));
  const finished = new Map<string, Resolved>();
  const open: (Declaration | string)[] = [];
  let expanded = 0;

  function count(size: number): void {
    expanded += size;
    if (expanded <= MAX_EXPANDED_TYPES) return;
    throw new UserError(
      `Written out in full, the ABI's types have more than ${MAX_EXPANDED_TYPES} parts.`,
      "Remove the functions and logged types that you do not need from a copy of the ABI.",
    );
  }

  function reuse(resolved: Resolved): Resolved {
    count(resolved.size);
    return resolved;
  }

  function combine(type: SwayType, parts: readonly Resolved[]): Resolved {
    const depth = 1 + parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0);
    if (depth > MAX_TYPE_DEPTH) throw tooDeep();
    count(1);
    return { type, depth, size: parts.reduce((size, part) => size + part.size, 1) };
  }

  function within(key: Declaration | string, spelling: string, resolve: () => Resolved): Resolved {
    if (open.includes(key)) throw invalidAbi(`${quote(spelling)} contains itself`);
    open.push(key);
    const resolved = resolve();
    open.pop();
    return resolved;
  }

  function resolveUse(use: TypeUse, scope: Scope, level: number): Resolved {
    const id = use.typeId ?? use.concreteTypeId ?? use.type;
    if (id === undefined) throw invalidAbi(`${quote(use.name)} has no type`);
    if (typeof id === "string") return resolveConcrete(id, level);
    if (level > MAX_TYPE_DEPTH) throw tooDeep();
    const typeArguments = use.typeArguments.map((argument) => resolveUse(check(typeUse, argument), scope, level + 1));
    return resolveDeclared(id, typeArguments, scope, level);
  }

  function resolveConcrete(id: string, level: number): Resolved {
    const known = finished.get(id);
    if (known) return reuse(known);
    const concrete = concreteTypes.get(id);
    if (!concrete) throw invalidAbi(`no type has the id ${quote(id)}`);
    if (level > MAX_TYPE_DEPTH) throw tooDeep();
    const { aliasOf, metadataTypeId, type } = concrete;
    const resolved = within(id, type, () => {
      if (aliasOf) return resolveConcrete(aliasOf, level + 1);
      if (typeof metadataTypeId !== "number") return combine(primitive(type), []);
      const typeArguments = concrete.typeArguments.map((argument) => resolveConcrete(argument, level + 1));
      return resolveDeclared(metadataTypeId, typeArguments, new Map(), level);
    });
    finished.set(id, resolved);
    return resolved;
  }

  function resolveDeclared(id: number, typeArguments: readonly Resolved[], outer: Scope, level: number): Resolved {
    const bound = outer.get(id);
    if (bound) return reuse(bound);
    const declaration = declarations.get(id);
    if (!declaration) throw invalidAbi(`no type has the id ${id}`);
    const { type: spelling, typeParameters, components } = declaration;
    const [, kind, path] = /^(struct|enum) ([^<]*)/.exec(spelling) ?? [];
    // Tuples and arrays have no parameters of their own and see those of the type around them.
    if (path === undefined) return resolveBuiltIn(declaration, outer, level);

    if (typeArguments.length !== typeParameters.length) {
      throw invalidAbi(`${quote(spelling)} takes ${typeParameters.length} type arguments, not ${typeArguments.length}`);
    }
    const scope = new Map(typeParameters.map((parameter, index) => [parameter, typeArguments[index] as Resolved]));
    return within(declaration, spelling, () => {
      const parts = components.map((component) => resolveUse(component, scope, level + 1));
      const members = components.map(({ name, errorMessage }, index): Member => {
        const member = { name: readName(name), type: (parts[index] as Resolved).type };
        return typeof errorMessage === "string" ? { ...member, errorMessage } : member;
      });
      byUniqueKey(
        members.map((member) => [member.name, member]),
        `member of ${quote(spelling)} called`,
      );
      if (kind === "enum" && members.length === 0) return combine({ kind: "opaque", name: readPath(path) }, []);
      const declared = { path: readPath(path), typeArguments: typeArguments.map(({ type }) => type), members };
      const type = recognise({ kind: kind as "struct" | "enum", ...declared }, json.specVersion === undefined);
      return combine(type, [...typeArguments, ...parts]);
    });
  }

  function resolveBuiltIn({ type: spelling, components }: Declaration, scope: Scope, level: number): Resolved {
    const length = /^\[.*; (\d+)\]$/.exec(spelling)?.[1];
    const isTuple = spelling.startsWith("(") && components.length > 0;
    if (!isTuple && !(length && components.length === 1)) return combine(primitive(spelling), []);
    const parts = components.map((component) => resolveUse(component, scope, level + 1));
    const items = parts.map(({ type }) => type);
    if (!length) return combine({ kind: "tuple", items }, parts);
    return combine({ kind: "list", element: items[0] as SwayType, length: readLength(length) }, parts);
  }

  return (use) => resolveUse(use, new Map(), 1).type;
}
