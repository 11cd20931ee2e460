import { UserError } from "@forc-index/errors";

/** Two of them and a dot make a Postgres schema's name, which is cut off after 63 characters. */
export const MAX_NAME_LENGTH = 31;

type NameKind = "namespace" | "identifier";

/** For a name that is only looked up: 0.1.0 let a `pg_` namespace be claimed, and its owner must be able to free it. */
export function checkNameSyntax(kind: NameKind, name: string): string {
  if (name.length <= MAX_NAME_LENGTH && /^[a-z][a-z0-9_-]*$/.test(name)) return name;
  throw new UserError(
    `${JSON.stringify(name.slice(0, 100))} is not a valid ${kind}.`,
    `Use 1 to ${MAX_NAME_LENGTH} of a-z, 0-9, "-" and "_", starting with a letter.`,
  );
}

/** Why nobody can have this namespace, if that is so. */
export function whyReserved(namespace: string): string | undefined {
  if (namespace === "graph") return "for the /api/graph routes";
  if (namespace.startsWith("pg_")) return 'by Postgres, which allows no schema whose name starts with "pg_"';
  return undefined;
}

/** Returns a namespace or an identifier that keeps the rules, and throws a `UserError` for any other. */
export function checkName(kind: NameKind, name: string): string {
  checkNameSyntax(kind, name);
  const reason = kind === "namespace" && whyReserved(name);
  if (reason) throw new UserError(`The namespace "${name}" is reserved ${reason}.`, "Choose another.");
  return name;
}
