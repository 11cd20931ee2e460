import { RequestError } from "../../request-error.ts";
import type { Caller } from "./caller.ts";

/** Who may call a route. The operator may call them all. */
export const ACCESS_RULES = {
  public: "Needs no token.",
  token: "Needs any valid token.",
  account: "Needs a token that is not limited to a namespace.",
  member: "For the namespace's members.",
  claimant: "For the namespace's members, and for any account while it is free.",
  owner: "For the namespace's owners.",
  "owner-or-self": "For the namespace's owners, and for the member who is named.",
  operator: "For the operator.",
} as const;

export type AccessRule = keyof typeof ACCESS_RULES;

export function notYours(namespace: string): RequestError {
  return new RequestError(
    403,
    `The namespace ${namespace} belongs to someone else.`,
    "Ask its owner to add you with `forc index member add`, or choose another namespace.",
  );
}

export function noSuchNamespace(namespace: string): RequestError {
  return new RequestError(404, `There is no namespace ${namespace}.`, "Run `forc index deploy` to claim it.");
}

/** The parameters of a path that bear on who may call it. */
export interface Target {
  readonly namespace?: string;
  readonly address?: string;
}

/** Throws unless the caller may go on. */
export async function checkAccess(
  rule: Exclude<AccessRule, "public">,
  caller: Caller,
  { namespace, address }: Target,
  isClaimed: (namespace: string) => Promise<boolean>,
): Promise<void> {
  if (caller.operator || rule === "token") return;
  if (rule === "operator") throw new RequestError(403, "Only the operator may do this.");

  const limit = caller.token?.namespace;
  if (limit && !(limit === namespace && (rule === "member" || rule === "claimant"))) {
    throw new RequestError(
      403,
      `This token is limited to the indexers of the namespace ${limit}.`,
      "Use the token that `forc index auth` gives.",
    );
  }
  if (rule === "account") return;

  if (namespace === undefined) throw new Error(`A route with the rule "${rule}" must name a namespace.`);
  const role = caller.roles.get(namespace);
  if (role === undefined) {
    if (await isClaimed(namespace)) throw notYours(namespace);
    if (rule !== "claimant") throw noSuchNamespace(namespace);
  }
  const needsOwner = rule === "owner" || (rule === "owner-or-self" && address !== caller.address);
  if (needsOwner && role !== "owner") {
    throw new RequestError(403, `Only an owner of the namespace ${namespace} may do this.`);
  }
}
