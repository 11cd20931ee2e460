import {
  type Field,
  isEntityTable,
  type Model,
  type ObjectShape,
  type Shape,
  scalars,
  servedModel,
  type Table,
} from "@forc-index/schema";
import {
  GENERATED_NOTICE,
  printBlock,
  printFields,
  printInterface,
  printType,
  printUnion,
} from "@forc-index/schema/typescript";
import {
  fieldsFor,
  groupFields,
  hasFraction,
  holdsValues,
  nameOf,
  operatorName,
  type RowShape,
  rowShape,
  targetOf,
  valueOperators,
} from "../schema/vocabulary.ts";
import { readClientRuntime } from "./client-runtime.ts";

const LAYOUT_VERSION = 1;

const quote = (text: string): string => JSON.stringify(text);

function elementOf(shape: Shape): Shape {
  return shape.kind === "list" ? elementOf(shape.element) : shape;
}

function collectObjects({ tables }: Model): ObjectShape[] {
  const objects = new Map<string, RowShape>(tables.map((table) => [table.typeName, rowShape(table)]));
  for (const { fields } of objects.values()) {
    for (const shape of fields.map((field) => elementOf(field.shape))) {
      if (shape.kind === "object") objects.set(shape.name, shape);
    }
  }
  return [...objects.values()];
}

const nameObject = (shape: Shape): string | undefined =>
  shape.kind === "object" ? `Types[${quote(shape.name)}]` : undefined;
const valueType = (shape: Shape, nullable = false): string => printType(shape, nullable, nameObject);

function filterType(shape: Shape): string {
  if (shape.kind === "object") return `Filters[${quote(shape.name)}]`;
  if (shape.kind !== "list") return `ValueFilter<${valueType(shape)}, ${printUnion(valueOperators(shape))}>`;
  return `ListFilter<${holdsValues(shape) ? valueType(shape.element) : filterType(shape.element)}>`;
}

function optional(name: string, type: string): string {
  return `${name}?: ${type}${name in Object.prototype ? ` | Inherited<${quote(name)}>` : ""};`;
}

function filterLines(shape: RowShape, model: Model): string[] {
  const self = filterType(shape);
  const operators = { and: `readonly ${self}[]`, or: `readonly ${self}[]`, not: self, isNull: "boolean" };
  return [
    ...shape.fields.map((field) => optional(field.name, filterType(field.shape))),
    ...(shape.relations ?? []).map((relation) => {
      const filter = filterType(rowShape(targetOf(model, relation)));
      return optional(relation.name, relation.many ? `ManyFilter<${filter}>` : filter);
    }),
    ...Object.entries(operators).map(([operator, type]) => optional(operatorName(shape, operator), type)),
  ];
}

/** The interfaces that mirror each object with only the fields that serve a use. */
const MIRRORS = [
  { name: "Orders", use: "order", leaf: () => "Direction", isInput: true },
  { name: "NumberOrders", use: "sum", leaf: () => "Direction", isInput: true },
  { name: "Sums", use: "sum", leaf: (shape: Shape) => (hasFraction(shape) ? "string" : "bigint") },
  { name: "Averages", use: "avg", leaf: () => "string | null" },
  { name: "Extremes", use: "min", leaf: (shape: Shape) => valueType(shape, true) },
  { name: "Distincts", use: "distinct", leaf: () => "number" },
] as const;

function printMirror(mirror: (typeof MIRRORS)[number], objects: readonly ObjectShape[]): string {
  const line = ({ name, shape }: Field): string => {
    const type = shape.kind === "object" ? `${mirror.name}[${quote(shape.name)}]` : mirror.leaf(shape);
    return "isInput" in mirror ? optional(name, type) : `${name}: ${type};`;
  };
  const mirrored = objects.filter((shape) => fieldsFor(shape, mirror.use).length > 0);
  return printInterface(mirror.name, mirrored, (shape) => printBlock(fieldsFor(shape, mirror.use).map(line)));
}

function tableLines(table: Table): string[] {
  const inputs = { row: "Types", filter: "Filters", order: "Orders", numberOrder: "NumberOrders" };
  const figures = { sum: "Sums", avg: "Averages", min: "Extremes", max: "Extremes", distinct: "Distincts" };
  const row = rowShape(table);
  const isEmpty = (name: string): boolean =>
    MIRRORS.some((mirror) => mirror.name === name && fieldsFor(row, mirror.use).length === 0);
  const relations = (row.relations ?? []).map(
    ({ name, target, many }) => `${name}: { table: Tables[${quote(target)}]; many: ${many} };`,
  );
  return [
    ...Object.entries({ ...inputs, ...figures }).map(
      ([key, name]) => `${key}: ${isEmpty(name) ? "never" : `${name}[${quote(table.typeName)}]`};`,
    ),
    ...(isEntityTable(table) ? [`relations: { ${relations.join(" ")} };`] : []),
    `groupField: ${printUnion([...groupFields(table).keys()])};`,
  ];
}

function printLayout({ tables }: Model, objects: readonly ObjectShape[]): string {
  const types = objects.map(({ name, fields }) => {
    const fieldTypes = Object.fromEntries(fields.map((field) => [field.name, nameOf(elementOf(field.shape))]));
    return `    ${quote(name)}: ${JSON.stringify(fieldTypes)},`;
  });
  const bigints = Object.entries(scalars).flatMap(([name, { family }]) => (family === "bigint" ? [name] : []));
  const entities = tables.filter(isEntityTable).map(({ name, relations }) => {
    return [name, Object.fromEntries(relations.map(({ name, target, many }) => [name, { target, many }]))];
  });
  return `const layout = {
  version: ${LAYOUT_VERSION},
  tables: ${JSON.stringify(Object.fromEntries(tables.map(({ name, typeName }) => [name, typeName])))},
  types: {
${types.join("\n")}
  },
  entities: ${JSON.stringify(Object.fromEntries(entities))},
  bigints: ${JSON.stringify(bigints)},
};`;
}

/** The TypeScript module of a typed client for a model. It imports nothing. */
export function printClient(declared: Model): string {
  const model = servedModel(declared);
  const objects = collectObjects(model);
  const body = [
    `export type ValueFilter<Value, Operator extends string> = {
  [Name in Operator]?: Name extends "eq" | "ne" ? Value | null : Value;
} & { in?: readonly (Value | null)[]; notIn?: readonly (Value | null)[]; isNull?: boolean };`,
    "export type ListFilter<Test> = { contains?: Test; isEmpty?: boolean; isNull?: boolean };",
    "export type ManyFilter<Filter> = { some?: Filter; every?: Filter; none?: Filter; isEmpty?: boolean };",
    printInterface("Types", objects, ({ fields }) => printFields(fields, nameObject)),
    printInterface("Filters", objects, (shape) => printBlock(filterLines(shape, model))),
    ...MIRRORS.map((mirror) => printMirror(mirror, objects)),
    printInterface("Tables", model.tables, (table) => printBlock(tableLines(table))),
    printLayout(model, objects),
  ].join("\n\n");
  return `${GENERATED_NOTICE}

${readClientRuntime()}
${body}

export function createClient(options: ClientOptions): Client<Tables> {
  return createClientFor<Tables>(layout, options);
}
`;
}
