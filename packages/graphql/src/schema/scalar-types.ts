import { describeError } from "@forc-index/errors";
import { type ScalarName, scalars } from "@forc-index/schema";
import { readScalarInput } from "@forc-index/tables";
import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLError,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
  Kind,
  valueFromASTUntyped,
} from "graphql";

function createScalarType(name: ScalarName): GraphQLScalarType {
  if (name === "Boolean") return GraphQLBoolean;
  if (name === "Int") return GraphQLInt;
  if (name === "Float") return GraphQLFloat;
  if (name === "ID") return GraphQLID;
  if (name === "String") return GraphQLString;
  const { family, description } = scalars[name];
  const parseValue = (input: unknown): unknown => {
    try {
      return readScalarInput(name, input);
    } catch (error) {
      throw new GraphQLError(describeError(error));
    }
  };
  return new GraphQLScalarType({
    name,
    description,
    parseValue,
    // A literal's digits are exact however many there are, which a JS number's are not.
    parseLiteral: (node, variables) => {
      if (node.kind === Kind.INT && family !== "json") return parseValue(BigInt(node.value));
      if (node.kind === Kind.FLOAT && family !== "json") return parseValue(node.value);
      return parseValue(valueFromASTUntyped(node, variables));
    },
  });
}

export const scalarTypes = Object.fromEntries(
  Object.keys(scalars).map((name) => [name, createScalarType(name as ScalarName)]),
) as Record<ScalarName, GraphQLScalarType>;

export const integerType = new GraphQLScalarType({
  name: "_Integer",
  description: "A count or a height: a JSON number that can exceed 32 bits.",
});

export const directionType = new GraphQLEnumType({
  name: "_Direction",
  values: { ASC: { description: "Smallest first, null last." }, DESC: { description: "Null first, then largest." } },
});

export const intervalType = new GraphQLEnumType({
  name: "_Interval",
  description: "A span of time in UTC. Weeks start on Monday.",
  values: { MINUTE: { value: "minute" }, HOUR: { value: "hour" }, DAY: { value: "day" }, WEEK: { value: "week" } },
});
