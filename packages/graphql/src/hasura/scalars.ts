import type { Value } from "@forc-index/abi";
import { type ScalarShape, scalars } from "@forc-index/schema";
import { readScalarInput } from "@forc-index/tables";
import { GraphQLBoolean, GraphQLInt, GraphQLScalarType, GraphQLString, Kind, valueFromASTUntyped } from "graphql";

/** Its values are checked against the column that they meet. A literal's digits stay exact. */
export function createLooseScalar(name: string): GraphQLScalarType {
  return new GraphQLScalarType({
    name,
    parseValue: (value) => value,
    parseLiteral: (node, variables) =>
      name !== "jsonb" && (node.kind === Kind.INT || node.kind === Kind.FLOAT)
        ? node.value
        : valueFromASTUntyped(node, variables),
  });
}

export const [numeric, bigint, float8, timestamptz, uuid, jsonb] = [
  "numeric",
  "bigint",
  "float8",
  "timestamptz",
  "uuid",
  "jsonb",
].map(createLooseScalar) as [
  GraphQLScalarType,
  GraphQLScalarType,
  GraphQLScalarType,
  GraphQLScalarType,
  GraphQLScalarType,
  GraphQLScalarType,
];

const BY_FAMILY = {
  boolean: GraphQLBoolean,
  number: GraphQLInt,
  float: float8,
  bigint: numeric,
  decimal: numeric,
  hex: GraphQLString,
  text: GraphQLString,
  time: timestamptz,
  uuid,
  json: jsonb,
};

/** Hasura names a scalar after its type in Postgres. */
export function scalarTypeOf({ scalar }: ScalarShape): GraphQLScalarType {
  return scalar === "U32" ? bigint : BY_FAMILY[scalars[scalar].family];
}

/** As Postgres writes a time in JSON. */
export function formatTime(iso: Value): Value {
  return `${(iso as string).replace(/\.?0*Z$/, "")}+00:00`;
}

/** A client's value for a column, in the form that conditions take. @throws UserError */
export function readOperand({ scalar }: ScalarShape, input: unknown): Value {
  const { family, sqlType } = scalars[scalar];
  if (family === "float")
    return readScalarInput(scalar, typeof input === "string" && input.trim() ? Number(input) : input);
  if (family === "time" && typeof input === "string") {
    const time = input.replace(" ", "T");
    return readScalarInput(scalar, /T[\d:.]+$/.test(time) ? `${time}Z` : time);
  }
  if (sqlType !== "numeric" || /^0x/.test(String(input))) return readScalarInput(scalar, input);
  // Any number can be compared with such a column, also one that it could not hold.
  return readScalarInput("BigDecimal", typeof input === "number" && !Number.isInteger(input) ? String(input) : input);
}
