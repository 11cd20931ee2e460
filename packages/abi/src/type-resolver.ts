import { UserError } from "@forc-index/errors";
import {
  type AbiJson,
  byUniqueKey,
  check,
  type Declaration,
  invalidAbi,
  quote,
  type TypeUse,
  typeUse,
} from "./abi-json.ts";
import { formatType } from "./format.ts";
import { MAX_ERROR_MESSAGE_LENGTH, MAX_TYPE_DEPTH } from "./limits.ts";
import type { SizeMeter } from "./size-meter.ts";
import { primitive, readLength, readName, readPath, splitSpelling } from "./spelling.ts";
import { recognise } from "./std-types.ts";
import type { Member, SwayType } from "./sway-type.ts";

/** A type, with how large and deep it is when written out in full. */
interface Resolved {
  readonly type: SwayType;
  readonly size: number;
  readonly depth: number;
}

/** What each type parameter in reach stands for, by its id, and each const generic, by its name. */
type Scope = (id: number | string) => Resolved | undefined;

const isConstant = ({ type }: Resolved): boolean => type.kind === "opaque" && type.isConstant === true;

const NO_SCOPE: Scope = () => undefined;

/** forc gives a struct with no fields no metadata. */
function withoutMetadata(spelling: string): SwayType {
  const path = /^struct ([^<]*)$/.exec(spelling)?.[1];
  return path ? { kind: "struct", path: readPath(path), typeArguments: [], members: [] } : primitive(spelling);
}

const tooDeep = (): UserError =>
  new UserError(`The ABI nests types more than ${MAX_TYPE_DEPTH} deep.`, "Flatten the deepest of them.");

/** Returns the function that turns a mention of a type into the type. */
export function createTypeResolver(
  json: AbiJson,
  meter: SizeMeter,
  readsConstants: boolean,
): (use: TypeUse) => SwayType {
  const declarations = byUniqueKey<number, Declaration>(json.declarations, "type with the id");
  const concreteTypes = new Map(json.concreteTypes.map((type) => [type.concreteTypeId, type]));
  for (const { concreteTypeId: id, type } of json.concreteTypes) {
    if (concreteTypes.get(id)?.type !== type) throw invalidAbi(`the type id ${quote(id)} stands for two types`);
  }
  const namesakes = new Map<string, number[]>();
  for (const [id, { type }] of declarations) namesakes.get(type)?.push(id) ?? namesakes.set(type, [id]);
  const finished = new Map<string | Declaration, Resolved>();
  const open: (Declaration | string)[] = [];

  function reuse(resolved: Resolved): Resolved {
    meter.add(resolved.size);
    return resolved;
  }

  function combine(type: SwayType, parts: readonly Resolved[]): Resolved {
    const depth = 1 + parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0);
    if (depth > MAX_TYPE_DEPTH) throw tooDeep();
    // Paths are copied into names and descriptions, so a long one counts for more.
    const ownSize = Math.ceil(("path" in type ? type.path.length : "name" in type ? type.name.length : 1) / 64) || 1;
    meter.add(ownSize);
    return { type, depth, size: parts.reduce((size, part) => size + part.size, ownSize) };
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
      if (readsConstants && /^\d+$/.test(type)) return resolveSpelling(type, level);
      if (aliasOf) return resolveConcrete(aliasOf, level + 1);
      if (typeof metadataTypeId !== "number") return combine(withoutMetadata(type), []);
      // Behind an alias, forc lists no type arguments, but the type's string still has them.
      const typeArguments =
        (concrete.typeArguments.length > 0 && !(readsConstants && /[<,] ?\d+[,>]/.test(type))) || !type.endsWith(">")
          ? concrete.typeArguments.map((argument) => resolveConcrete(argument, level + 1))
          : splitSpelling(type).parts.map((part) => resolveSpelling(part, level + 1));
      return resolveDeclared(metadataTypeId, typeArguments, NO_SCOPE, level);
    });
    finished.set(id, resolved);
    return resolved;
  }

  /** The one declaration with this string that has so many parameters. Each costs a look, so each is counted. */
  function findDeclaration(spelling: string, parameters: number): number | undefined {
    const ids = namesakes.get(spelling) ?? [];
    meter.add(ids.length);
    const found = ids.filter((id) => declarations.get(id)?.typeParameters.length === parameters);
    return found.length === 1 ? found[0] : undefined;
  }

  function resolveSpelling(text: string, level: number): Resolved {
    if (level > MAX_TYPE_DEPTH) throw tooDeep();
    if (readsConstants && /^\d{1,20}$/.test(text)) return combine({ kind: "opaque", name: text, isConstant: true }, []);
    const { head, parts } = splitSpelling(text);
    const resolved = (head === "[" ? parts.slice(0, 1) : parts).map((part) => resolveSpelling(part, level + 1));
    if (head === "(" || head === "[") return sequence(text, resolved);
    const id =
      findDeclaration(head, parts.length) ?? findDeclaration(head, resolved.filter((part) => !isConstant(part)).length);
    return id === undefined ? combine(primitive(text), []) : resolveDeclared(id, resolved, NO_SCOPE, level);
  }

  /** Where the declaration does not list its const generic, there can be only one. */
  function bindWithConstants(declaration: Declaration, typeArguments: readonly Resolved[]): Scope {
    const { typeParameters } = declaration;
    const constants = typeArguments.filter(isConstant);
    const isListed = typeParameters.length === typeArguments.length;
    const types = bind(declaration, isListed ? typeArguments : typeArguments.filter((each) => !isConstant(each)));
    const nameOf = (id: number): string | undefined => /^\w+ (\w+)/.exec(declarations.get(id)?.type ?? "")?.[1];
    return (id) => {
      if (typeof id === "number") return types(id);
      return isListed
        ? typeArguments[typeParameters.map(nameOf).indexOf(id)]
        : constants.length === 1
          ? constants[0]
          : undefined;
    };
  }

  /** A parameter that nothing binds is left opaque. Behind an alias, forc declares a type without its parameters. */
  function bind(declaration: Declaration, typeArguments: readonly Resolved[]): Scope {
    let { typeParameters } = declaration;
    if (typeParameters.length === 0 && typeArguments.length === 1) {
      return (id) => (declarations.get(id as number)?.type.startsWith("generic ") ? typeArguments[0] : undefined);
    }
    if (typeParameters.length === 0 && typeArguments.length > 1) {
      const twin = findDeclaration(declaration.type, typeArguments.length);
      typeParameters = (twin !== undefined && declarations.get(twin)?.typeParameters) || [];
    }
    if (typeParameters.length !== typeArguments.length) return NO_SCOPE;
    const bound = new Map(typeParameters.map((parameter, index) => [parameter, typeArguments[index]]));
    return (id) => bound.get(id as number);
  }

  function resolveDeclared(id: number, typeArguments: readonly Resolved[], outer: Scope, level: number): Resolved {
    const bound = outer(id);
    if (bound) return reuse(bound);
    const declaration = declarations.get(id);
    if (!declaration) throw invalidAbi(`no type has the id ${id}`);
    const { type: spelling, components } = declaration;
    const [, kind, path] = /^(struct|enum) ([^<]*)/.exec(spelling) ?? [];
    // Tuples and arrays have no parameters of their own and see those of the type around them.
    if (path === undefined) {
      if (readsConstants && /^\d+$/.test(spelling)) return resolveSpelling(spelling, level);
      const withLength = spelling.replace(/(?<=^\[_; |^str\[)[A-Za-z_]\w*(?=\]$)/, (name) => {
        const value = outer(name);
        return value && isConstant(value) ? formatType(value.type) : name;
      });
      return sequence(
        withLength,
        components.map((component) => resolveUse(component, outer, level + 1)),
      );
    }

    const known = typeArguments.length === 0 && finished.get(declaration);
    if (known) return reuse(known);
    const scope = bindWithConstants(declaration, typeArguments);
    const resolved = within(declaration, spelling, () => {
      const parts = components.map((component) => resolveUse(component, scope, level + 1));
      const members = components.map(({ name, errorMessage }, index): Member => {
        const member = { name: readName(name), type: (parts[index] as Resolved).type };
        return typeof errorMessage === "string"
          ? { ...member, errorMessage: errorMessage.slice(0, MAX_ERROR_MESSAGE_LENGTH) }
          : member;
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
    if (typeArguments.length === 0) finished.set(declaration, resolved);
    return resolved;
  }

  /** A tuple or an array of `parts`, else the primitive that is spelt so. */
  function sequence(spelling: string, parts: readonly Resolved[]): Resolved {
    const items = parts.map(({ type }) => type);
    const [element] = items;
    if (element && spelling.startsWith("(")) return combine({ kind: "tuple", items }, parts);
    const length = spelling.startsWith("[") && /; (\d+)\]$/.exec(spelling)?.[1];
    if (element && length && items.length === 1)
      return combine({ kind: "list", element, length: readLength(length) }, parts);
    return combine(primitive(spelling), []);
  }

  return (use) => resolveUse(use, NO_SCOPE, 1).type;
}
