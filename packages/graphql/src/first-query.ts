import { type Field, isEntityTable, type Model, type Shape } from "@forc-index/schema";
import { namespaceFieldName, type ServedIndexer } from "./schema/build-schema.ts";

const SHOWN_FIELDS = 12;
const SHOWN_DEPTH = 3;

function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`.trimStart(), ...lines.map((line) => `  ${line}`), "}"];
}

function select(name: string, shape: Shape, depth: number): string[] {
  if (shape.kind === "list") return select(name, shape.element, depth);
  if (shape.kind !== "object") return [name];
  return depth === SHOWN_DEPTH ? block(name, ["__typename"]) : block(name, selectAll(shape.fields, depth + 1));
}

function selectAll(fields: readonly Field[], depth: number): string[] {
  return fields.slice(0, SHOWN_FIELDS).flatMap(({ name, shape }) => select(name, shape, depth));
}

function selectModel({ tables }: Model): string[] {
  const meta = block("_meta", ["status", "indexedHeight", "chainHeight"]);
  const entity = tables.find(isEntityTable);
  const entities = entity ? block(`${entity.name}(first: 10)`, block("nodes", selectAll(entity.fields, 0))) : [];
  // A table with only `value` is mostly an error enum, which successful transactions do not log.
  const table =
    tables.find(({ kind, fields }) => kind === "event" && fields.at(-1)?.name !== "value") ??
    tables.find(({ name }) => name === "_Call") ??
    tables.find(({ kind }) => kind !== "entity");
  if (!table) return [...entities, ...meta];
  const own = table.fields.filter(({ name }) => !name.startsWith("_"));
  const nodes = block("nodes", [...selectAll(own, 0), "_block_height", "_timestamp", "_tx_id"]);
  return [...entities, ...block(`${table.name}(first: 10, orderBy: [{ _block_height: DESC }])`, nodes), ...meta];
}

/** Some entities, and the newest rows of the table most likely to have some, for GraphiQL to open on. */
export function printFirstQuery([indexer]: readonly ServedIndexer[], isNamespace: boolean): string {
  const lines = indexer ? selectModel(indexer.model) : [];
  const root = indexer && isNamespace ? block(namespaceFieldName(indexer.identifier), lines) : lines;
  return `${block("", root).join("\n")}\n`;
}
