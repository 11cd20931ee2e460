import { UserError } from "@forc-index/errors";
import { isEntityTable, type Model, type Shape, type Table } from "@forc-index/schema";
import type { GraphQLField, GraphQLSchema } from "graphql";
import { type RowShape, rowShape } from "../schema/vocabulary.ts";
import type { RequestParameters } from "../serve/documents.ts";
import type { AskedField } from "./read-document.ts";
import { toOriginalValue } from "./reply-values.ts";
import { type BoolExp, entriesOf, innerShape, storedField, translateFilter, unknownName } from "./translate-filter.ts";

/** The same question in Hasura's dialect. */
export interface Translation extends RequestParameters {
  /** Makes the original's `data` from Hasura's. */
  toData(data: unknown): unknown;
}

/** What fields' arguments ask of the list that they are in. */
interface Choice {
  readonly tests: object[];
  readonly orders: object[];
}

interface Selection {
  readonly text: string;
  convert(value: unknown): unknown;
}

type Row = Readonly<Record<string, unknown>>;

const ARGUMENTS = ["id", "filter", "order", "first", "offset"];

export function findRootTable({ tables, rootAliases }: Model, name: string): Table | undefined {
  const entities = tables.filter(isEntityTable);
  return (
    entities.find(({ entityName }) => entityName === rootAliases?.get(name)) ??
    entities.find(({ entityName }) => entityName.toLowerCase() === name) ??
    tables.find((table) => table.name.toLowerCase() === name)
  );
}

function readChoice(shape: RowShape, field: AskedField, allowed: readonly string[]): Choice {
  const choice: Choice = { tests: [], orders: [] };
  for (const [name, value] of field.arguments) {
    if (!allowed.includes(name)) throw unknownName(`argument of ${field.name} called`, name, allowed);
    if (name === "id") choice.tests.push(translateFilter(shape, { id: { equals: value } }));
    if (name === "filter") choice.tests.push(translateFilter(shape, value));
    if (name === "order")
      choice.orders.push(...entriesOf(value, name).map(([key, way]) => ({ [storedField(shape, key).name]: way })));
  }
  return choice;
}

/** The original kept a struct as JSON, so it is selected with no fields. */
function allFieldsOf(shape: Shape): AskedField[] {
  if (shape.kind === "list") return allFieldsOf(shape.element);
  const fields = shape.kind === "object" ? shape.fields : [];
  return fields.map(({ name }) => ({ key: name, name, arguments: new Map(), children: [] }));
}

const convertEach = (convert: (row: Row) => unknown, value: unknown): unknown =>
  Array.isArray(value) ? value.map((each) => convertEach(convert, each)) : value && convert(value as Row);

export function translateQuery(root: AskedField, table: Table, model: Model, hasura: GraphQLSchema): Translation {
  const declarations: string[] = [];
  const variables: Record<string, unknown> = {};
  const rootFields = hasura.getQueryType()?.getFields() as Record<string, GraphQLField<unknown, unknown>>;

  function printArguments({ name: tableName }: Table, given: Row): string {
    const printed = Object.entries(given).flatMap(([name, value]) => {
      if (value === undefined) return [];
      const variable = `${name}_${declarations.length}`;
      declarations.push(`$${variable}: ${rootFields[tableName]?.args.find((each) => each.name === name)?.type}`);
      variables[variable] = value;
      return `${name}: $${variable}`;
    });
    return `(${printed.join(", ")})`;
  }

  function selectList(target: Table, field: AskedField): Selection & { readonly where: BoolExp } {
    const choice = readChoice(rowShape(target), field, ARGUMENTS);
    const { text, convert } = selectFields(rowShape(target), field.children, choice);
    const where = { _and: choice.tests };
    const [limit, offset] = [field.arguments.get("first"), field.arguments.get("offset")];
    return { text: printArguments(target, { where, order_by: choice.orders, limit, offset }) + text, convert, where };
  }

  function selectField(owner: RowShape, field: AskedField, outer: Choice): Selection {
    const { name, children } = field;
    if (name === "__typename") return { text: name, convert: (value) => value };
    const relation = children.length > 0 ? owner.relations?.find((each) => each.name === name) : undefined;
    if (relation?.many) {
      const { text, convert } = selectList(model.tables.find((each) => each.name === relation.target) as Table, field);
      return { text: name + text, convert };
    }
    const stored = relation ? undefined : storedField(owner, name);
    const asked = stored && children.length === 0 ? allFieldsOf(stored.shape) : children;
    if (stored && asked.length === 0) {
      readChoice(owner, field, []);
      return { text: stored.name, convert: (value) => toOriginalValue(stored.shape, value) };
    }
    // The original joined the tables, so a nested filter or order is about the outer rows.
    const shape = innerShape(model, owner, name);
    const own = readChoice(shape, field, ["id", "filter", "order"]);
    const { text, convert } = selectFields(shape, asked, own);
    if (own.tests.length > 0) outer.tests.push({ [name]: { _and: own.tests } });
    outer.orders.push(...own.orders.map((order) => ({ [name]: order })));
    return { text: name + text, convert };
  }

  function selectFields(shape: RowShape, fields: readonly AskedField[], choice: Choice): Selection {
    if (fields.length === 0) throw new UserError(`Select some fields of ${shape.name}.`);
    const parts = fields.map((field) => ({ key: field.key, ...selectField(shape, field, choice) }));
    const convertRow = (row: Row): Row => Object.fromEntries(parts.map(({ key, convert }) => [key, convert(row[key])]));
    return {
      text: ` { ${parts.map(({ key, text }) => `${key}: ${text}`).join(" ")} }`,
      convert: (value) => convertEach(convertRow, value),
    };
  }

  const { text, convert, where } = selectList(table, root);
  const [limit, offset] = [root.arguments.get("first") as number | null, Number(root.arguments.get("offset") ?? 0)];
  const isPaged = typeof limit === "number";
  const count = isPaged
    ? `all: ${table.name}_aggregate${printArguments(table, { where })} { aggregate { count } }`
    : "";
  return {
    query: `query (${declarations.join(", ")}) { rows: ${table.name}${text} ${count} }`,
    variables,
    toData(data): unknown {
      const { rows, all } = data as { rows: Row[]; all: { aggregate: { count: number } } };
      if (!isPaged) return convert(rows);
      const total_count = all.aggregate.count;
      const pages = limit === 0 ? 0 : Math.ceil(total_count / limit);
      const page_info = { has_next_page: limit + offset < total_count, limit, offset, pages, total_count };
      return { [root.key]: convert(rows), page_info };
    },
  };
}
