import { type Abi, type AbiFunction, formatType, isStdType, type SwayType } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { AbiBindings, TableBinding } from "./abi-binding.ts";
import { builtInTables, outgoingCallTable, proxyEventTable, transactionTable } from "./built-in-tables.ts";
import { addContractIndex, type ContractIds } from "./contract-index.ts";
import { createConverters } from "./converters.ts";
import { createEntityTables } from "./entities/entity-tables.ts";
import { parseSdl, readRootAliases } from "./entities/parse-sdl.ts";
import { fitRow } from "./fit-row.ts";
import { MAX_MODEL_COLUMNS, MAX_MODEL_INDEXES, MAX_TABLES } from "./limits.ts";
import { createMemberMerger, type MembersOf } from "./merged-members.ts";
import type { Model, Table } from "./model.ts";
import { claimInTurn, createNamePool, type NamePool, namesOfTypes, RESERVED_TYPE_NAMES } from "./names.ts";
import { createShapeBuilder } from "./shapes.ts";
import { keepStored } from "./stored-tables.ts";
import { createEventTable } from "./table.ts";
import { type CatalogEntry, createTypeCatalog, type TypeCatalog } from "./type-catalog.ts";
import { addIndexes } from "./user-indexes.ts";

/**
 * The service derives a deployment's tables again from its stored bundle. Raise this with any change that gives the
 * same ABIs other tables, columns or stored values. Layout 1 has no `_ProxyEvent` and no const generics, and tries one ABI on a log.
 */
export const LAYOUT_VERSION = 2;

export interface DerivedModel {
  readonly model: Model;
  /** All but entities, whether they are stored or not. */
  readonly eventTables: readonly Table[];
  /** One for each ABI, in the same order. */
  readonly bindings: AbiBindings[];
}

/** The types that get a table. A logged one has no functions; any other has those that take or return it. */
type TableSources = Map<CatalogEntry, Map<string, AbiFunction>>;

const MAX_FUNCTIONS_IN_DESCRIPTION = 10;
const MAX_SUMMARY_LENGTH = 300;

const isOwnStruct = (type: SwayType): boolean => type.kind === "struct" && !isStdType(type);

function checkLimit(count: number, limit: number, what: string): void {
  if (count <= limit) return;
  throw new UserError(
    `The indexer needs more than ${limit} ${what}, which is the limit.`,
    "Split its contracts between indexers, or remove what you do not need from a copy of the ABI.",
  );
}

function findTableSources(abis: readonly Abi[], catalog: TypeCatalog): TableSources {
  const sources: TableSources = new Map();
  for (const [index, abi] of abis.entries()) {
    for (const type of abi.loggedTypes.values()) sources.set(catalog.enter(type, index), new Map());
    // Entered now, so that each type's layouts are in the order of the ABIs.
    for (const type of abi.functions.flatMap(typesOf).filter(isOwnStruct)) catalog.enter(type, index);
  }
  const logged = new Set(sources.keys());
  for (const abiFunction of abis.flatMap((abi) => abi.functions)) {
    for (const entry of typesOf(abiFunction).filter(isOwnStruct).map(catalog.entryOf)) {
      if (!logged.has(entry)) sources.set(entry, (sources.get(entry) ?? new Map()).set(abiFunction.name, abiFunction));
    }
  }
  return sources;
}

function typesOf({ inputs, output }: AbiFunction): SwayType[] {
  return [...inputs.map((input) => input.type), output];
}

function describeTable(type: SwayType, functions: readonly AbiFunction[]): string {
  const spelling = `\`${formatType(type)}\``;
  if (functions.length === 0) return `One row for each ${spelling} that is logged.`;
  const lines = functions.slice(0, MAX_FUNCTIONS_IN_DESCRIPTION).map(({ name, description }) => {
    const [summary] = description?.split("\n", 1) ?? [];
    return `- \`${name}\`${summary ? `: ${summary.slice(0, MAX_SUMMARY_LENGTH)}` : ""}`;
  });
  if (functions.length > lines.length) lines.push(`- and ${functions.length - lines.length} more`);
  return `One row for each ${spelling} that is passed to or returned by:\n${lines.join("\n")}`;
}

function createEventTables(
  sources: TableSources,
  catalog: TypeCatalog,
  membersOf: MembersOf,
  typeNames: NamePool,
  takenRootNames: readonly string[],
): Table[] {
  const entries = [...sources.keys()];
  const rootNames = createNamePool(takenRootNames);
  const drafts = namesOfTypes(entries.map(({ type }) => type)).map((wish, index) => {
    return { ...wish, typeName: "", entry: entries[index] as CatalogEntry };
  });
  claimInTurn(
    drafts,
    (draft) => draft.asSpelt,
    (draft) => {
      draft.name = rootNames.claim(takenRootNames.includes(draft.name) ? `${draft.name}_Event` : draft.name);
    },
  );
  claimInTurn(
    drafts,
    (draft) => !RESERVED_TYPE_NAMES.includes(draft.name),
    (draft) => {
      draft.typeName = typeNames.claim(draft.name, `${draft.name}_Row`);
    },
  );

  const shapes = createShapeBuilder(catalog, membersOf);
  let columns = 0;
  const tables = drafts.map(({ name, typeName, entry }) => {
    const description = describeTable(entry.type, [...(sources.get(entry)?.values() ?? [])]);
    const fields = fitRow(name, shapes.rowFields(entry));
    const table = createEventTable({ kind: "event", name, typeName, description, fields });
    columns += table.columns.length;
    checkLimit(columns, MAX_MODEL_COLUMNS, "columns");
    return table;
  });
  shapes.assignNames(typeNames);
  return tables;
}

export interface ModelSources {
  readonly abis: readonly Abi[];
  /** For each ABI, the contracts that it describes. */
  readonly contractIds?: readonly ContractIds[];
  readonly indexes: readonly string[];
  /** The names of the event tables that are stored. Default: all. */
  readonly stored?: readonly string[];
  /** GraphQL SDL. A mistake in it is thrown as an `SdlError`. */
  readonly entities?: string;
  /** Whether it has `_Transaction`, and `_OutgoingCall`. */
  readonly transactions?: boolean;
  readonly outgoingCalls?: boolean;
  /** Whether entities choose their names before Sway types do, and may have those of our own scalars. */
  readonly entitiesKeepNames?: boolean;
  /** Default: `LAYOUT_VERSION`. */
  readonly layout?: number;
}

/** The tables for an indexer's ABIs and entities. Where layouts differ, the earlier in `abis` keeps the plain field names. */
export function deriveModel(given: ModelSources): DerivedModel {
  const {
    abis,
    contractIds = [],
    indexes,
    stored,
    entities = "",
    transactions,
    outgoingCalls,
    layout = LAYOUT_VERSION,
  } = given;
  const catalog = createTypeCatalog();
  const sources = findTableSources(abis, catalog);
  checkLimit(sources.size, MAX_TABLES, "tables");
  const membersOf = createMemberMerger(catalog);
  const typeNames = createNamePool(RESERVED_TYPE_NAMES);
  const definitions = parseSdl(entities);
  const earlyEntities = given.entitiesKeepNames && createEntityTables(definitions, [], typeNames, []);
  const takenRootNames = (earlyEntities || []).flatMap(({ name, lookupName }) => [name, lookupName]);
  const eventTables = createEventTables(sources, catalog, membersOf, typeNames, takenRootNames);
  const entityTables =
    earlyEntities ||
    createEntityTables(
      definitions,
      eventTables.map(({ name }) => name),
      typeNames,
    );
  checkLimit(eventTables.length + entityTables.length, MAX_TABLES, "tables");
  const chosen = [...(outgoingCalls ? [outgoingCallTable] : []), ...(transactions ? [transactionTable] : [])];
  const indexed = addIndexes([...eventTables, ...entityTables, ...builtInTables, ...chosen], indexes);
  checkLimit(indexed.flatMap((table) => table.columns).length, MAX_MODEL_COLUMNS, "columns");
  checkLimit(indexed.flatMap((table) => table.indexes).length, MAX_MODEL_INDEXES, "indexes");

  // These come after the limit, which stored bundles met without them.
  const entriesByAbi = abis.map((abi) => {
    const types = [...abi.loggedTypes.values(), ...abi.functions.flatMap(typesOf).filter(isOwnStruct)];
    return new Set(types.map(catalog.entryOf));
  });
  const entries = [...sources.keys()];
  const tables = indexed.map((table, place) => {
    if (table.kind === "entity") return table;
    const fills = (abi: number): boolean | undefined => entriesByAbi[abi]?.has(entries[place] as CatalogEntry);
    return addContractIndex(
      table,
      contractIds.filter((_, abi) => table.kind === "built-in" || fills(abi)),
    );
  });
  if (layout >= 2) tables.push(proxyEventTable);

  const tableOf = new Map(entries.map((entry, index) => [entry, tables[index] as Table]));
  const toFieldsOf = createConverters(catalog, membersOf);
  const bind = (type: SwayType): TableBinding => ({
    table: tableOf.get(catalog.entryOf(type)) as Table,
    toFields: toFieldsOf(type),
  });
  const bindCalled = (type: SwayType): TableBinding | undefined =>
    isOwnStruct(type) ? { ...bind(type), isOnRequest: !sources.get(catalog.entryOf(type))?.size } : undefined;

  const bindings = abis.map((abi) => ({
    membersOf: (type: SwayType) => membersOf(catalog.entryOf(type)),
    logs: new Map([...abi.loggedTypes].map(([logId, type]) => [logId, bind(type)])),
    functions: new Map(
      abi.functions.map(({ name, inputs, output }) => [
        name,
        { inputs: inputs.map((input) => bindCalled(input.type)), output: bindCalled(output) },
      ]),
    ),
  }));
  const rootAliases = readRootAliases(entities);
  const model = { tables: keepStored(tables, stored, indexes), ...(rootAliases.size > 0 && { rootAliases }) };
  return { model, eventTables: tables.filter(({ kind }) => kind !== "entity"), bindings };
}
