/** A field of a row, or of something within one. */
export interface Column {
  readonly path: readonly string[];
  /** The GraphQL type's name. For a list, that of its elements. */
  readonly type: string;
  readonly isList: boolean;
  readonly description: string | undefined;
  readonly children: readonly Column[];
  readonly enumValues: readonly string[] | undefined;
  /** Those that take one value. */
  readonly operators: readonly string[];
  readonly sortable: boolean;
}

export interface Table {
  readonly name: string;
  readonly description: string | undefined;
  readonly kind: "event" | "entity" | "built-in";
  readonly columns: readonly Column[];
}

interface TypeReference {
  readonly kind: string;
  readonly name: string | null;
  readonly ofType?: TypeReference | null;
}

interface Member {
  readonly name: string;
  readonly description?: string | null;
  readonly type: TypeReference;
  readonly args?: readonly Member[];
}

interface NamedType {
  readonly name: string;
  readonly fields: readonly Member[] | null;
  readonly inputFields: readonly Member[] | null;
  readonly enumValues: readonly { name: string }[] | null;
}

export interface Introspection {
  readonly _meta: { readonly deployment: string };
  readonly __schema: { readonly types: readonly NamedType[] };
}

/** A list is two wrappers, so this sees through lists 10 deep. */
const REFERENCE = `${"kind name ofType { ".repeat(22)}kind name${" }".repeat(22)}`;
const SHORT_REFERENCE = "kind name ofType { kind name ofType { kind name } }";

export const SCHEMA_QUERY = `{ _meta { deployment } __schema { types {
  name
  fields { name description type { ${REFERENCE} } args { name type { ${SHORT_REFERENCE} } } }
  inputFields { name type { kind name } }
  enumValues { name }
} } }`;

const nameOf = (type: TypeReference): string => type.name ?? (type.ofType ? nameOf(type.ofType) : "");
const isList = (type: TypeReference): boolean => type.kind === "LIST" || Boolean(type.ofType && isList(type.ofType));

/** The tables are the root fields that have `nodes`. What can be filtered and sorted is read from their arguments. */
export function readTables({ __schema }: Introspection): Table[] {
  const types = new Map(__schema.types.map((type) => [type.name, type]));
  const follow = (members: readonly Member[] | null | undefined, name: string): NamedType | undefined => {
    const member = members?.find((each) => each.name === name);
    return member && types.get(nameOf(member.type));
  };
  const roots = (types.get("Query")?.fields ?? []).flatMap((field) => {
    const row = follow(types.get(nameOf(field.type))?.fields, "nodes");
    return row ? [{ field, row }] : [];
  });
  const entities = new Set(
    roots.map(({ row }) => row).filter(({ fields }) => !fields?.some(({ name }) => name === "_tx_id")),
  );

  function readColumns(parent: NamedType, above: readonly string[], filter?: NamedType, order?: NamedType): Column[] {
    return (parent.fields ?? []).flatMap((field): Column[] => {
      const type = types.get(nameOf(field.type));
      // Relations may go in a circle. Their keys are fields of their own, and their rows have their own tables.
      if (!type || field.args?.length || entities.has(type)) return [];
      const path = [...above, field.name];
      const [ownFilter, ownOrder] = [follow(filter?.inputFields, field.name), follow(order?.inputFields, field.name)];
      const list = isList(field.type);
      const children = list ? readColumns(type, path) : readColumns(type, path, ownFilter, ownOrder);
      const operators = (ownFilter?.inputFields ?? []).filter(
        (input) => input.type.kind === "SCALAR" || input.type.kind === "ENUM",
      );
      const nullable = field.type.kind !== "NON_NULL";
      return [
        {
          path,
          type: type.name,
          isList: list,
          description: field.description ?? undefined,
          children,
          enumValues: type.enumValues?.map(({ name }) => name),
          operators: operators.map(({ name }) => name).filter((name) => nullable || name !== "isNull"),
          sortable: Boolean(ownOrder?.enumValues),
        },
      ];
    });
  }

  return roots.map(({ field, row }) => ({
    name: field.name,
    description: field.description ?? undefined,
    kind: entities.has(row) ? "entity" : field.name.startsWith("_") ? "built-in" : "event",
    columns: readColumns(row, [], follow(field.args, "where"), follow(field.args, "orderBy")),
  }));
}

export function labelOf({ path }: Column): string {
  return path.join(".");
}

/** Every column, and those within it. */
export function allColumns(columns: readonly Column[]): Column[] {
  return columns.flatMap((column) => [column, ...allColumns(column.children)]);
}

/** The fields that every event has, as against those of its struct. */
export function isPlace({ path: [name] }: Column): boolean {
  return /^_(id|block_height|timestamp|tx_id|tx_index|receipt_index|contract_id|source)$/.test(name ?? "");
}
