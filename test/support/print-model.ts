import {
  type EnumShape,
  type Field,
  isEntityTable,
  type Model,
  type ObjectShape,
  type ScalarName,
  type Shape,
  scalars,
  servedModel,
  type Table,
} from "@forc-index/schema";

const GRAPHQL_SCALARS: readonly ScalarName[] = ["Boolean", "String", "ID", "Int", "Float"];

/** Descriptions come from users' ABIs. A JSON string is a GraphQL string too, so nothing in one can end it early. */
function printDescription(description: string | undefined, indent = ""): string {
  return description ? `${indent}${JSON.stringify(description.replace(/\p{Surrogate}/gu, "\ufffd"))}\n` : "";
}

function printReference(shape: Shape, nullable: boolean): string {
  if (!nullable) return `${printReference(shape, true)}!`;
  if (shape.kind === "list") return `[${printReference(shape.element, shape.nullableElements)}]`;
  return shape.kind === "scalar" ? shape.scalar : shape.name;
}

function printField({ name, shape, nullable, description }: Field): string {
  return `${printDescription(description, "  ")}  ${name}: ${printReference(shape, nullable)}`;
}

function printDefinition(shape: EnumShape | ObjectShape): string {
  const lines = shape.kind === "enum" ? shape.values.map((value) => `  ${value}`) : shape.fields.map(printField);
  return `${printDescription(shape.description)}${shape.kind === "enum" ? "enum" : "type"} ${shape.name} {\n${lines.join("\n")}\n}`;
}

/** For printing, a relation is a field whose type is an object with the target's name. */
function relationFields(table: Table, { tables }: Model): Field[] {
  return (isEntityTable(table) ? table.relations : []).map(({ name, description, target, many }) => {
    const { typeName } = tables.find((each) => each.name === target) as Table;
    const element: Shape = { kind: "object", name: typeName, fields: [] };
    const shape: Shape = many ? { kind: "list", element, nullableElements: false } : element;
    return { name, description, shape, nullable: !many };
  });
}

/** The SDL of every table's row type, then of the types and scalars that they use. */
export function printModel(model: Model): string {
  const named = new Map<string, EnumShape | ObjectShape>();
  const usedScalars = new Set<ScalarName>();
  for (const table of servedModel(model).tables) {
    const { typeName: name, description, fields } = table;
    named.set(name, { kind: "object", name, description, fields: [...fields, ...relationFields(table, model)] });
  }

  function note(shape: Shape): void {
    if (shape.kind === "list") note(shape.element);
    else if (shape.kind === "scalar") usedScalars.add(shape.scalar);
    else if (!named.has(shape.name)) named.set(shape.name, shape);
  }
  // A Map's iterator also visits the entries that are added on the way.
  for (const shape of named.values()) if (shape.kind === "object") for (const field of shape.fields) note(field.shape);

  const scalarDefinitions = [...usedScalars]
    .filter((name) => !GRAPHQL_SCALARS.includes(name))
    .sort()
    .map((name) => `${printDescription(scalars[name].description)}scalar ${name}`);
  return `${[...[...named.values()].map(printDefinition), ...scalarDefinitions].join("\n\n")}\n`;
}
