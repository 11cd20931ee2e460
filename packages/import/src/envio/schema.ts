import { readTextFile, showPath } from "@forc-index/project";
import {
  type ASTNode,
  type ConstDirectiveNode,
  type FieldDefinitionNode,
  GraphQLError,
  Kind,
  type ObjectTypeDefinitionNode,
  parse,
  type TypeNode,
  valueFromASTUntyped,
} from "graphql";
import type { Findings } from "../findings.ts";

/** For each of Envio's scalars, our own and its type in a handler. Envio keeps bytes as the text that it was given. */
export const SCALARS: ReadonlyMap<string, readonly [ours: string, typeScript: string]> = new Map(
  Object.entries({
    ID: ["String", "string"],
    String: ["String", "string"],
    Bytes: ["String", "string"],
    Int: ["Int", "number"],
    Float: ["Float", "number"],
    Boolean: ["Boolean", "boolean"],
    BigInt: ["BigInt", "bigint"],
    BigDecimal: ["BigDecimal", "BigDecimal"],
    Timestamp: ["DateTime", "globalThis.Date"],
    Json: ["Json", "Json"],
  } as const),
);
const ID_TYPES = ["ID", "String", "Bytes", "Int", "BigInt"];

export interface Field {
  readonly name: string;
  readonly place: string;
  readonly description: string | undefined;
  readonly type: TypeNode;
  /** The name within `type`. */
  readonly typeName: string;
  readonly isIndexed: boolean;
  readonly derivedFrom: string | undefined;
  readonly precision: number | undefined;
  readonly scale: number | undefined;
}

export interface Entity {
  readonly name: string;
  readonly place: string;
  readonly description: string | undefined;
  readonly fields: readonly Field[];
  readonly compositeIndexes: readonly (readonly string[])[];
}

export interface Schema {
  readonly entities: readonly Entity[];
  readonly enums: readonly { readonly name: string; readonly place: string; readonly values: readonly string[] }[];
}

const nameIn = (type: TypeNode): string => (type.kind === Kind.NAMED_TYPE ? type.name.value : nameIn(type.type));
export const isList = (type: TypeNode): boolean =>
  (type.kind === Kind.NON_NULL_TYPE ? type.type : type).kind === Kind.LIST_TYPE;

export function readSchema(path: string, findings: Findings): Schema {
  const at = (node: ASTNode): string => `${showPath(path)}:${node.loc?.startToken.line}`;

  /** The arguments of each directive that has this name. */
  function readDirectives(
    all: readonly ConstDirectiveNode[] = [],
    known: Record<string, string[]>,
  ): (name: string) => Record<string, unknown>[] {
    for (const directive of all) {
      const name = directive.name.value;
      const takes = Object.hasOwn(known, name) ? known[name] : undefined;
      const odd = directive.arguments?.find((each) => !takes?.includes(each.name.value))?.name.value;
      if (!takes || odd)
        findings.refuse(
          at(directive),
          takes ? `@${name} takes no \`${odd}\` here.` : `there is no @${name} here.`,
          "Remove it.",
        );
    }
    return (name) =>
      all
        .filter((each) => each.name.value === name)
        .map((each) =>
          Object.fromEntries(each.arguments?.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]) ?? []),
        );
  }

  function readField(node: FieldDefinitionNode): Field {
    const find = readDirectives(node.directives, { index: [], derivedFrom: ["field"], config: ["precision", "scale"] });
    const [place, typeName] = [at(node.name), nameIn(node.type)];
    const { precision, scale } = find("config")[0] ?? {};
    const isNumeric = typeName === "BigDecimal" || (typeName === "BigInt" && !scale);
    if (
      [precision, scale].some(
        (each) => each !== undefined && !(isNumeric && Number.isInteger(each) && Number(each) >= 0),
      )
    )
      findings.refuse(place, "@config takes whole numbers, for a BigInt or a BigDecimal.", "Correct it, or remove it.");
    if (node.arguments?.length) findings.refuse(place, "a field takes no arguments.", "Remove them.");
    const [derived] = find("derivedFrom");
    return {
      name: node.name.value,
      place,
      description: node.description?.value,
      type: node.type,
      typeName,
      isIndexed: find("index").length > 0,
      derivedFrom: derived && String(derived.field),
      precision: Number(precision) || undefined,
      scale: typeName === "BigDecimal" && (precision ?? scale) !== undefined ? Number(scale) || 0 : undefined,
    };
  }

  function readEntity(node: ObjectTypeDefinitionNode): Entity {
    const [name, place, fields] = [node.name.value, at(node.name), node.fields?.map(readField) ?? []];
    const id = fields.find((field) => field.name === "id");
    if (!id || !ID_TYPES.includes(id.typeName) || isList(id.type))
      findings.refuse(id?.place ?? place, `${name} needs an id.`, "Give it `id: ID!`.");
    else if (/Int$/.test(id.typeName)) findings.warn(id.place, "in queries this id is text, and sorts as text.");
    // A btree is read in either direction, so `["time", "DESC"]` needs only its name.
    const indexes = readDirectives(node.directives, { index: ["fields"], entity: [] })("index");
    const compositeIndexes = indexes.map((index) => [index.fields].flat().map((field) => String([field].flat()[0])));
    return { name, place, description: node.description?.value, fields, compositeIndexes };
  }

  const text = findings.attempt(undefined, () => readTextFile(path).text) ?? "";
  try {
    const definitions = text.replace(/#.*/g, "").trim() === "" ? [] : parse(text).definitions;
    const readable = [
      Kind.OBJECT_TYPE_DEFINITION,
      Kind.ENUM_TYPE_DEFINITION,
      Kind.SCALAR_TYPE_DEFINITION,
      Kind.DIRECTIVE_DEFINITION,
    ];
    for (const node of definitions.filter(({ kind }) => !readable.includes(kind)))
      findings.refuse(at(node), "only types and enums can be stored.", "Write it as a type of its own.");
    return {
      entities: definitions.flatMap((node) => (node.kind === Kind.OBJECT_TYPE_DEFINITION ? readEntity(node) : [])),
      enums: definitions.flatMap((node) =>
        node.kind === Kind.ENUM_TYPE_DEFINITION
          ? { name: node.name.value, place: at(node.name), values: node.values?.map(({ name }) => name.value) ?? [] }
          : [],
      ),
    };
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    findings.refuse(`${showPath(path)}:${error.locations?.[0]?.line}`, error.message, "");
    return { entities: [], enums: [] };
  }
}
