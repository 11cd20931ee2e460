import { identityShape } from "../event-fields.ts";
import { MAX_ENTITY_DEPTH, MAX_ENTITY_PARTS } from "../limits.ts";
import type { Field, Shape } from "../model.ts";
import type { NamePool } from "../names.ts";
import { choiceHint, type Declaration, type DeclaredField } from "./declarations.ts";
import type { TypeReference } from "./parse-sdl.ts";
import { findScalar, SUGGESTED_TYPES } from "./scalar-names.ts";
import { SdlError } from "./sdl-error.ts";
import type { Token } from "./tokens.ts";

export type Declarations = ReadonlyMap<string, Declaration>;

const ID_SHAPE: Shape = { kind: "scalar", scalar: "ID" };
const OTHER_SPELLINGS = new Map(Object.entries({ b256: "Bytes32", B256: "Bytes32", bool: "Boolean" }));

export function namedType(type: TypeReference): Token {
  return "name" in type ? type.name : namedType(type.element);
}

/** The entity that a field refers to, if it does. */
export function targetOf({ type }: DeclaredField, declarations: Declarations): Declaration | undefined {
  const target = declarations.get(namedType(type).text);
  return target?.kind === "entity" ? target : undefined;
}

export function requireField({ name, fields }: Declaration, wanted: Token): DeclaredField {
  const field = fields.find((each) => each.name.text === wanted.text);
  if (field) return field;
  const hint = choiceHint(
    wanted.text,
    fields.map((each) => each.name.text),
  );
  throw new SdlError(wanted, `\`${name.text}\` has no field ${JSON.stringify(wanted.text.slice(0, 100))}.`, hint);
}

/** Gives the function that turns a type's fields into what is stored for them. A reference is stored as its key. */
export function createFieldShapes(declarations: Declarations, typeNames: NamePool): (type: Declaration) => Field[] {
  const built = new Map<Declaration, Shape>();
  const sizes = new Map<Shape, { readonly parts: number; readonly depth: number }>();
  const open = new Set<Declaration>();

  function sizeOf(shapes: readonly Shape[]): { parts: number; depth: number } {
    const inner = shapes.map((shape) => sizes.get(shape) ?? { parts: 1, depth: 0 });
    return {
      parts: inner.reduce((sum, { parts }) => sum + parts, 1),
      depth: 1 + inner.reduce((most, { depth }) => Math.max(most, depth), 0),
    };
  }

  function keyShape(target: Declaration, joinOn: Token | undefined): Shape {
    if (!joinOn || joinOn.text === "id") return ID_SHAPE;
    const { type, unique } = requireField(target, joinOn);
    const scalar = "name" in type && !declarations.has(type.name.text) && findScalar(type.name.text);
    if (scalar && unique) return { kind: "scalar", scalar };
    const problem = `\`${target.name.text}.${joinOn.text}\` is not a @unique scalar, so it cannot name one entity.`;
    throw new SdlError(joinOn, problem, "Join on a field that is one.");
  }

  function build(type: Declaration, use: Token): Shape {
    const { description } = type;
    const name = typeNames.claim(type.name.text, `${type.name.text}_Entity`);
    if (type.kind === "enum") return { kind: "enum", name, description, values: type.members.map(({ text }) => text) };
    if (open.has(type) || open.size > MAX_ENTITY_DEPTH) {
      const problem = `\`${use.text}\` is embedded in itself, or more than ${MAX_ENTITY_DEPTH} deep.`;
      throw new SdlError(use, problem, "Make it an entity with an id, and refer to it.");
    }
    const odd = type.fields.find((field) => field.unique || field.derivedFrom || field.renameTo);
    if (odd) {
      const problem = `\`${use.text}\` is virtual, so its fields cannot have @unique, @derivedFrom or @rename.`;
      throw new SdlError(odd.name, problem, "Remove the directive, or make the type an entity with an id.");
    }
    const shape = { kind: "object", name, description, fields: fieldsOf(type) } as const;
    sizes.set(shape, sizeOf(shape.fields.map((field) => field.shape)));
    return shape;
  }

  function shapeOf(type: TypeReference, field: DeclaredField): Shape {
    if ("element" in type) {
      const element = shapeOf(type.element, field);
      const list = { kind: "list", element, nullableElements: !type.element.required } as const;
      sizes.set(list, sizeOf([element]));
      return list;
    }
    const { text } = type.name;
    const declared = declarations.get(text);
    if (declared?.kind === "entity") return keyShape(declared, field.joinOn);
    if (field.joinOn) throw new SdlError(field.joinOn, `\`${text}\` is not an entity.`, "Remove @join.");
    if (declared)
      return built.get(declared) ?? (built.set(declared, build(declared, type.name)).get(declared) as Shape);
    if (text === "Identity") return identityShape;
    const scalar = findScalar(text);
    if (scalar)
      return text === "Decimal" ? { kind: "scalar", scalar, hasArithmetic: true } : { kind: "scalar", scalar };
    const ours = OTHER_SPELLINGS.get(text);
    const hint = ours ? `Use ${ours}.` : choiceHint(text, [...SUGGESTED_TYPES, ...declarations.keys()]);
    throw new SdlError(type.name, `There is no type \`${text}\`.`, hint);
  }

  function fieldsOf(type: Declaration): Field[] {
    open.add(type);
    const fields = type.fields
      .filter(({ derivedFrom }) => !derivedFrom)
      .map((field) => {
        const { name, description } = field;
        return { name: name.text, description, shape: shapeOf(field.type, field), nullable: !field.type.required };
      });
    open.delete(type);
    const { parts, depth } = sizeOf(fields.map(({ shape }) => shape));
    if (parts <= MAX_ENTITY_PARTS && depth <= MAX_ENTITY_DEPTH) return fields;
    const problem = `Written out in full, \`${type.name.text}\` has more than ${MAX_ENTITY_PARTS} parts or ${MAX_ENTITY_DEPTH} levels.`;
    throw new SdlError(type.name, problem, "Move some of it to other entities, or use Json.");
  }

  return fieldsOf;
}
