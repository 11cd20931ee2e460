import type { RegistryTransaction } from "@forc-index/postgres";
import { checkNameSyntax } from "@forc-index/project";
import { createToken, listTokens, type NewToken, revokeToken, type Token } from "@forc-index/registry";
import { type NewTokenReply, newTokenReply, type TokenReply, tokenRequest, tokensReply } from "@forc-index/sdk";
import { RequestError } from "../../request-error.ts";
import { inNamespace } from "../claim-namespace.ts";
import { defineChange, defineRead, type Hosting, type Route } from "../route.ts";

export function describeToken({
  id,
  name,
  kind,
  scope,
  namespace,
  createdAt,
  expiresAt,
  lastUsedAt,
}: Token): TokenReply {
  return {
    id: String(id),
    name,
    kind,
    scope,
    namespace,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt?.toISOString() ?? null,
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
  };
}

export async function issueToken(
  transaction: RegistryTransaction,
  { tokensPerAccount }: Hosting,
  token: NewToken,
): Promise<NewTokenReply> {
  const issued = await createToken(transaction, token, tokensPerAccount);
  if (issued) return { secret: issued.secret, token: describeToken(issued.token) };
  throw new RequestError(
    403,
    `This account has reached its quota of ${tokensPerAccount} tokens.`,
    "Revoke one with `forc index token revoke`.",
  );
}

export const tokenRoutes: readonly Route[] = [
  defineRead({
    method: "get",
    path: "/tokens",
    name: "listTokens",
    summary: "List your tokens and sign-ins",
    access: "account",
    reply: tokensReply,
    handle: async ({ caller }, { sql }) => ({ tokens: (await listTokens(sql, caller.address)).map(describeToken) }),
  }),
  defineChange({
    method: "post",
    path: "/tokens",
    name: "createToken",
    summary: "Make an API token",
    access: "account",
    body: tokenRequest,
    reply: newTokenReply,
    async change({ caller, body: { name, scope, namespace = null, expiresInDays } }, transaction, hosting) {
      if (namespace !== null)
        await inNamespace(transaction, hosting, caller, checkNameSyntax("namespace", namespace), async () => {});
      return await issueToken(transaction, hosting, {
        address: caller.address,
        kind: "api",
        scope,
        name,
        namespace,
        expiresInDays,
      });
    },
    logged: ({ token }) => ({ newTokenId: Number(token.id) }),
  }),
  defineChange({
    method: "delete",
    path: "/tokens/:id",
    name: "revokeToken",
    summary: "Revoke a token of yours",
    access: "account",
    revokes: true,
    async change({ caller, params: { id } }, transaction) {
      if (await revokeToken(transaction, caller.address, id)) return;
      throw new RequestError(404, `You have no token ${id}.`, "`forc index token list` shows the ids.");
    },
  }),
];
