import { identityShape } from "../event-fields.ts";
import { MAX_ENTITY_TYPES, MAX_MODEL_COLUMNS, MAX_VALUES_PER_ROW } from "../limits.ts";
import type { EntityTable, Field, Shape } from "../model.ts";
import { claimInTurn, createNamePool, type NamePool } from "../names.ts";
import { columnsOf, fitSqlName } from "../table.ts";
import { readCompositeIndexes } from "./composite-indexes.ts";
import { type Declaration, type DeclaredField, readDeclarations } from "./declarations.ts";
import { createFieldShapes, type Declarations, namedType } from "./field-shapes.ts";
import type { Definition } from "./parse-sdl.ts";
import { readRelations } from "./relations.ts";
import { BUILT_IN_TYPES } from "./scalar-names.ts";
import { SdlError } from "./sdl-error.ts";

/** Room for the columns that say when a version held. */
const MAX_ENTITY_COLUMNS = MAX_VALUES_PER_ROW - 4;

function checkId({ fields }: Declaration): void {
  const { name, type, derivedFrom, renameTo } = fields.find((field) => field.name.text === "id") ?? {};
  const isText = type && "name" in type && ["ID", "UID", "String"].includes(type.name.text);
  if (!name || (isText && !derivedFrom && !renameTo)) return;
  throw new SdlError(
    name,
    "An id is text, and keeps its name.",
    "Write `id: ID!`, and keep anything else in another field.",
  );
}

/** The paths, joined with dots, of the columns that `@indexed` and `@unique` ask for. */
function indexedPaths(type: Declaration, fields: readonly Field[], declarations: Declarations): string[] {
  return type.fields.flatMap((declared: DeclaredField) => {
    const { text } = declared.name;
    const shape: Shape | undefined = fields.find(({ name }) => name === text)?.shape;
    const wanted = declared.indexed || declared.unique;
    if (!shape) return [];
    if (shape === identityShape) return wanted ? [`${text}.bits`] : [];
    if (shape.kind === "enum" || (shape.kind === "scalar" && shape.scalar !== "Json")) return wanted ? [text] : [];
    if (wanted) {
      const hint = "Remove the directive. In a virtual type, put @indexed on one of its own fields.";
      throw new SdlError(
        declared.name,
        `\`${text}\` is a list, JSON or a virtual type, which cannot be indexed.`,
        hint,
      );
    }
    if (shape.kind !== "object") return [];
    const inner = declarations.get(namedType(declared.type).text) as Declaration;
    return indexedPaths(inner, shape.fields, declarations).map((path) => `${text}.${path}`);
  });
}

/**
 * The tables for entities' SDL. What the ABIs give keeps its names, so that adding an entity breaks no query: on a
 * clash it is the entity that gets a suffix.
 */
export function createEntityTables(
  definitions: readonly Definition[],
  takenRootNames: readonly string[],
  typeNames: NamePool,
  forbiddenNames: readonly string[] = BUILT_IN_TYPES,
): EntityTable[] {
  const declarations = readDeclarations(definitions, MAX_ENTITY_TYPES, forbiddenNames);
  const entities = [...declarations.values()].filter(({ kind }) => kind === "entity");
  const rootNames = createNamePool(takenRootNames);
  const names = new Map<Declaration, { name: string; typeName: string }>();
  claimInTurn(
    entities,
    ({ name }) => !takenRootNames.includes(name.text),
    (entity) => {
      const wishes = [entity.name.text, `${entity.name.text}_Entity`];
      names.set(entity, { name: rootNames.claim(...wishes), typeName: typeNames.claim(...wishes) });
    },
  );
  const namesOf = (entity: Declaration): { name: string; typeName: string } => names.get(entity) as never;
  const fieldsOf = createFieldShapes(declarations, typeNames);
  let allColumns = 0;

  // All types come before any relation, so that a misspelt type is blamed and not the relation that it breaks.
  const storedFields = entities.map((entity) => {
    checkId(entity);
    return fieldsOf(entity);
  });

  const tables = entities.map((entity, place): EntityTable => {
    const stored = storedFields[place] as Field[];
    const description = stored.find(({ name }) => name === "id")?.description;
    const id: Field = { name: "id", shape: { kind: "scalar", scalar: "ID" }, nullable: false, description };
    const fields = [id, ...stored.filter(({ name }) => name !== "id")];
    const columns = columnsOf(fields);
    allColumns += columns.length;
    if (columns.length > MAX_ENTITY_COLUMNS || allColumns > MAX_MODEL_COLUMNS) {
      const limits = `The limits are ${MAX_ENTITY_COLUMNS} for an entity and ${MAX_MODEL_COLUMNS} in all.`;
      const problem = `\`${entity.name.text}\` needs ${columns.length} columns. ${limits}`;
      throw new SdlError(entity.name, problem, "Move some fields to another entity, or use Json.");
    }
    const paths = new Set(indexedPaths(entity, fields, declarations));
    const indexes = columns
      .filter(({ name, path }) => name !== "id" && paths.has(path.join(".")))
      .map(({ name }) => name);
    const { name, typeName } = namesOf(entity);
    return {
      kind: "entity",
      name,
      typeName,
      sqlName: fitSqlName(name),
      entityName: entity.name.text,
      lookupName: rootNames.claim(`${name}_by_id`),
      description: entity.description,
      immutable: entity.immutable,
      historyBlocks: entity.historyBlocks,
      compositeIndexes: readCompositeIndexes(entity, columns),
      fields,
      columns,
      indexes,
      handlerIndexes: indexes,
      unique: entity.fields.filter((field) => field.unique && field.name.text !== "id").map((field) => field.name.text),
      ...readRelations(entity, declarations, (target) => namesOf(target).name),
    };
  });
  // A mistake in a virtual type is one even while nothing embeds it.
  for (const type of declarations.values()) if (type.kind === "virtual") fieldsOf(type);
  return tables;
}
