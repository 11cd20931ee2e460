export const CLIENT_LAYOUT_VERSION = 1;

/** What the generated file tells the runtime about an indexer. */
export interface Layout {
  readonly version: number;
  /** The name of each table's row type. */
  readonly tables: Readonly<Record<string, string>>;
  /** For each field of each object type, its own type's name or, for a list, its elements'. */
  readonly types: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** For each table of entities, its relations. */
  readonly entities: Readonly<
    Record<string, Readonly<Record<string, { readonly target: string; readonly many: boolean }>>>
  >;
  /** The scalars that are read as `bigint`. */
  readonly bigints: readonly string[];
}

/** A field of the API, as far as writing a query and reading its reply need to know it. */
export interface FieldLayout {
  /** Undefined for a leaf. */
  readonly fields?: () => ReadonlyMap<string, FieldLayout>;
  /** The GraphQL type of each argument. */
  readonly arguments?: Readonly<Record<string, string>>;
  readonly isBigint?: boolean;
  /** Left out when `true` selects a whole row. */
  readonly isRelation?: boolean;
}

const LEAF: FieldLayout = {};

function object(fields: Record<string, FieldLayout>, args?: FieldLayout["arguments"]): FieldLayout {
  const byName = new Map(Object.entries(fields));
  return { fields: () => byName, arguments: args };
}

function leaves(...names: string[]): Record<string, FieldLayout> {
  return Object.fromEntries(names.map((name) => [name, LEAF]));
}

function shapeLayout(layout: Layout, type: string, isBigint: (scalar: string) => boolean): FieldLayout {
  if (!Object.hasOwn(layout.types, type)) return { isBigint: isBigint(type) };
  let fields: ReadonlyMap<string, FieldLayout> | undefined;
  const entries = Object.entries(layout.types[type] ?? {});
  return { fields: () => (fields ??= new Map(entries.map(([name, of]) => [name, shapeLayout(layout, of, isBigint)]))) };
}

function rowLayout(layout: Layout, table: string): FieldLayout {
  const stored = shapeLayout(layout, layout.tables[table] as string, (scalar) => layout.bigints.includes(scalar));
  if (!Object.hasOwn(layout.entities, table)) return stored;
  let fields: ReadonlyMap<string, FieldLayout> | undefined;
  const relations = (): [string, FieldLayout][] =>
    Object.entries(layout.entities[table] ?? {}).map(([name, { target, many }]) => [
      name,
      { ...(many ? tableLayouts(layout, target).query : rowLayout(layout, target)), isRelation: true },
    ]);
  return { fields: () => (fields ??= new Map([...(stored.fields?.() ?? []), ...relations()])) };
}

function tableLayouts(layout: Layout, table: string): Record<Operation, FieldLayout> {
  const type = layout.tables[table] as string;
  const row = rowLayout(layout, table);
  const plain = shapeLayout(layout, type, () => false);
  const sum = shapeLayout(layout, type, (scalar) => scalar !== "BigDecimal" && scalar !== "Float");
  const figures = { count: LEAF, sum, avg: plain, min: row, max: row, distinct: plain };
  const edge = { cursor: LEAF, node: row };
  const where = `_Filter_${type}`;
  const paging = { first: "Int", offset: "Int" };
  const grouping = { by: `[_Field_${type}!]`, interval: "_Interval", orderBy: `[_GroupOrder_${type}!]`, ...paging };
  const connection = {
    nodes: row,
    edges: object(edge),
    pageInfo: object(leaves("hasNextPage", "hasPreviousPage", "startCursor", "endCursor")),
    totalCount: LEAF,
    aggregate: object(figures),
    groups: object({ key: row, ...figures }, grouping),
  };
  const args = {
    where,
    orderBy: `[_Order_${type}!]`,
    last: "Int",
    after: "String",
    before: "String",
    block: "U32",
    ...paging,
  };
  const event = { ...edge, ...leaves("block", "deleted") };
  return { query: object(connection, args), subscription: object(event, { where, after: "String", fromBlock: "U32" }) };
}

export type Operation = "query" | "subscription";

export function rootLayouts(layout: Layout): Record<Operation, FieldLayout> {
  const tables = Object.keys(layout.tables).map((name) => [name, tableLayouts(layout, name)] as const);
  const fieldsOf = (operation: Operation): Record<string, FieldLayout> =>
    Object.fromEntries(tables.map(([name, layouts]) => [name, layouts[operation]]));
  const meta = leaves("status", "indexedHeight", "chainHeight", "deployment", "problem");
  return {
    query: object({ ...fieldsOf("query"), _meta: object(meta, { waitForHeight: "U32" }) }),
    subscription: object(fieldsOf("subscription")),
  };
}
