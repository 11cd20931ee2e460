import { suggest, UserError } from "@forc-index/errors";
import { identityShape } from "./event-fields.ts";
import type { Column, Field, Table } from "./model.ts";
import { findColumn } from "./table.ts";

const MAX_NAMES_IN_HINT = 20;

function listNames(items: readonly { readonly name: string }[]): string {
  // The user's own names come before ours.
  const names = items.map(({ name }) => name).sort((a, b) => Number(a.startsWith("_")) - Number(b.startsWith("_")));
  return names.slice(0, MAX_NAMES_IN_HINT).join(", ") + (items.length > MAX_NAMES_IN_HINT ? ", …" : "");
}

function resolveIndex(tables: readonly Table[], index: string): { table: Table; column: Column } {
  const [tableName = "", ...path] = index.split(".");
  const refuse = (cause: string, hint: string): UserError =>
    new UserError(`The index ${JSON.stringify(index)} ${cause}.`, hint);

  function pick<Item extends { readonly name: string }>(items: readonly Item[], position: number, what: string): Item {
    const parts = [tableName, ...path];
    const name = parts[position] ?? "";
    const item = items.find((each) => each.name === name);
    if (item) return item;
    const meant = suggest(
      name,
      items.map((each) => each.name),
    );
    const hint = meant
      ? `Did you mean "${parts.with(position, meant).join(".")}"?`
      : `Choose from ${listNames(items)}.`;
    throw refuse(`names a ${what} that does not exist`, hint);
  }

  const table = pick(tables, 0, "table");
  let shape: Field["shape"] = { kind: "object", name: table.typeName, fields: table.fields };
  for (const position of path.keys()) {
    if (shape.kind !== "object") {
      const parent = [tableName, ...path.slice(0, position)].join(".");
      throw refuse(
        `goes inside "${parent}", which is stored as one value`,
        "Index a field that is not inside a list or JSON.",
      );
    }
    shape = pick<Field>(shape.fields, position + 1, "field").shape;
  }
  if (shape === identityShape) path.push("bits");
  else if (shape.kind === "object")
    throw refuse("names more than one column", `Add a dot and one of ${listNames(shape.fields)}.`);
  else if (shape.kind === "list" || (shape.kind === "scalar" && shape.scalar === "Json")) {
    throw refuse("names a list or JSON, which cannot be indexed", "Remove it from `indexes`.");
  }
  return { table, column: findColumn(table, path) as Column };
}

/** The tables with the indexes that paths such as `SwapEvent.amount` ask for. Nothing else about them changes. */
export function addIndexes(tables: readonly Table[], indexes: readonly string[]): Table[] {
  const asked = indexes.map((index) => resolveIndex(tables, index));
  return tables.map((table) => {
    const added = asked.filter((index) => index.table === table).map(({ column }) => column.name);
    const indexed = new Set([...table.indexes, ...added]);
    const primaryKey = table.columns[0]?.name;
    return {
      ...table,
      indexes: table.columns.map(({ name }) => name).filter((name) => name !== primaryKey && indexed.has(name)),
    };
  });
}
