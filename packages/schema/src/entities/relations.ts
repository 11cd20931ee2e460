import type { Relation } from "../model.ts";
import { createNamePool } from "../names.ts";
import { checkNames, type Declaration, type DeclaredField } from "./declarations.ts";
import { type Declarations, namedType, requireField, targetOf } from "./field-shapes.ts";
import { SdlError } from "./sdl-error.ts";
import type { Token } from "./tokens.ts";

type Keys = Pick<Relation, "ownField" | "targetField">;

function derivedKeys(owner: Declaration, field: DeclaredField, target: Declaration, from: Token): Keys {
  const source = requireField(target, from);
  const spelt = `\`${target.name.text}.${from.text}\``;
  const holdsId = "name" in source.type && source.type.name.text === "ID";
  if (source.derivedFrom || !(holdsId || namedType(source.type).text === owner.name.text)) {
    const hint = `Name a stored field whose type is ID, ${owner.name.text}, or a list of ${owner.name.text}.`;
    throw new SdlError(from, `${spelt} does not refer to \`${owner.name.text}\`.`, hint);
  }
  if ("name" in field.type && !source.unique) {
    const hint = `Make this field a list, \`[${target.name.text}!]!\`, or mark ${spelt} @unique.`;
    throw new SdlError(field.name, `Several entities may have the same ${spelt}.`, hint);
  }
  return { ownField: source.joinOn?.text ?? "id", targetField: from.text };
}

/** An entity's relations, and what GraphQL calls each of its stored fields. */
export function readRelations(
  owner: Declaration,
  declarations: Declarations,
  tableNameOf: (entity: Declaration) => string,
): { relations: Relation[]; apiNames: Map<string, string> } {
  const served = owner.fields.map((field) => field.renameTo ?? field.name);
  checkNames(served);
  const names = createNamePool(served.map(({ text }) => text));
  const relations: Relation[] = [];
  const apiNames = new Map<string, string>();

  for (const field of owner.fields) {
    const { type, derivedFrom, description } = field;
    const name = (field.renameTo ?? field.name).text;
    const target = targetOf(field, declarations);
    if (!target && derivedFrom) {
      const hint = choiceOfEntities(declarations);
      throw new SdlError(
        namedType(type),
        `\`${namedType(type).text}\` is not an entity, so it cannot be derived.`,
        hint,
      );
    }
    if (!target) {
      apiNames.set(field.name.text, name);
      continue;
    }
    const many = "element" in type;
    if (many && "element" in type.element) {
      throw new SdlError(field.name, "Entities cannot be in a list of lists.", "Put an entity between the two lists.");
    }
    const keys = derivedFrom
      ? derivedKeys(owner, field, target, derivedFrom)
      : { ownField: field.name.text, targetField: field.joinOn?.text ?? "id" };
    if (!derivedFrom) apiNames.set(field.name.text, names.claim(`${name}_${keys.targetField}${many ? "s" : ""}`));
    relations.push({ name, description, target: tableNameOf(target), many, derived: Boolean(derivedFrom), ...keys });
  }
  return { relations, apiNames };
}

function choiceOfEntities(declarations: Declarations): string {
  const entities = [...declarations].filter(([, { kind }]) => kind === "entity").map(([name]) => name);
  return `Use one of ${entities.slice(0, 40).join(", ")}.`;
}
