import type { EntityTable, Model, Relation, Table } from "./model.ts";

export function isEntityTable(table: Table): table is EntityTable {
  return table.kind === "entity";
}

function serve(table: EntityTable, tables: ReadonlyMap<string, EntityTable>): EntityTable {
  const nameIn = ({ apiNames }: EntityTable, field: string): string => apiNames.get(field) ?? field;
  const relationOf = (relation: Relation): Relation => ({
    ...relation,
    ownField: nameIn(table, relation.ownField),
    targetField: nameIn(tables.get(relation.target) as EntityTable, relation.targetField),
  });
  return {
    ...table,
    fields: table.fields.map((field) => ({ ...field, name: nameIn(table, field.name) })),
    columns: table.columns.map((column) => {
      return { ...column, path: column.path.with(0, nameIn(table, column.path[0] as string)) };
    }),
    unique: table.unique.map((field) => nameIn(table, field)),
    relations: table.relations.map(relationOf),
    apiNames: new Map(),
  };
}

/** The same tables and columns, with each entity's fields under their `apiNames`. */
export function servedModel({ tables, rootAliases }: Model): Model {
  const entities = new Map(tables.filter(isEntityTable).map((table) => [table.name, table]));
  return { rootAliases, tables: tables.map((table) => (isEntityTable(table) ? serve(table, entities) : table)) };
}
