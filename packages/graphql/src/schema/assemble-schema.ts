import { setImmediate } from "node:timers/promises";
import {
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  GraphQLSchema,
  getNamedType,
  isInputObjectType,
  isObjectType,
} from "graphql";

const SLICE_MS = 10;

/** Await it between steps of long work. It lets other requests run when this one has had its share. */
export type Pause = () => Promise<void> | undefined;

export function createPause(): Pause {
  let since = performance.now();
  return () => {
    if (performance.now() - since < SLICE_MS) return undefined;
    return setImmediate().then(() => {
      since = performance.now();
    });
  };
}

/** graphql would define every type's fields in one go, which takes seconds for a large model. */
export async function assembleSchema(
  query: GraphQLObjectType,
  subscription: GraphQLObjectType,
): Promise<GraphQLSchema> {
  const pause = createPause();
  const types = new Set<GraphQLNamedType>([query, subscription]);
  for (const type of types) {
    if (!isObjectType(type) && !isInputObjectType(type)) continue;
    for (const field of Object.values<GraphQLField<unknown, unknown> | GraphQLInputField>(type.getFields())) {
      types.add(getNamedType(field.type));
      for (const argument of "args" in field ? field.args : []) types.add(getNamedType(argument.type));
    }
    await pause();
  }
  // The tests check that what we build is valid.
  return new GraphQLSchema({ query, subscription, assumeValid: true });
}
