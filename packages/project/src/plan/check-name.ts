import { UserError } from "@forc-index/errors";

/** Two of them and a dot make a Postgres schema's name, which can have 63 characters. */
const MAX_NAME_LENGTH = 31;

/** Returns a namespace or an identifier that keeps the rules, and throws a `UserError` for any other. */
export function checkName(kind: "namespace" | "identifier", name: string): string {
  if (name.length > MAX_NAME_LENGTH || !/^[a-z][a-z0-9_-]*$/.test(name)) {
    throw new UserError(
      `${JSON.stringify(name.slice(0, 100))} is not a valid ${kind}.`,
      `Use 1 to ${MAX_NAME_LENGTH} of a-z, 0-9, "-" and "_", starting with a letter.`,
    );
  }
  if (kind === "namespace" && name === "graph") {
    throw new UserError('The namespace "graph" is reserved for the /api/graph routes.', "Choose another.");
  }
  return name;
}
