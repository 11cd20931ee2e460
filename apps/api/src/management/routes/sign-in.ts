import { UserError } from "@forc-index/errors";
import {
  CHALLENGE_MINUTES,
  createChallenge,
  findChallenge,
  listAccounts,
  readNamespaces,
  revokeToken,
  saveAccount,
  spendChallenge,
} from "@forc-index/registry";
import { challengeReply, challengeRequest, meReply, newTokenReply, signInRequest } from "@forc-index/sdk";
import { signInText } from "@forc-index/sdk/management";
import { RequestError } from "../../request-error.ts";
import { suspension } from "../access/caller.ts";
import { recoverSigner } from "../access/recover-signer.ts";
import { defineRoute, type Management, type Route } from "../route.ts";
import { describeToken, issueToken } from "./tokens.ts";

const SIGN_IN_DAYS = 90;

/**
 * A signature that names another service must be worthless here, or that service could pass on its users' sign-ins.
 * Whoever does so chooses the Host header too, so only a public URL really prevents it.
 */
function checkService(service: string, host: string | undefined, publicUrl: string | undefined): void {
  if (publicUrl !== undefined) {
    if (service === publicUrl) return;
    throw new UserError(`Signing in to this service works only at ${publicUrl}.`, "Use that address.");
  }
  if (/^https?:\/\/[!-~]+$/.test(service) && URL.canParse(service) && new URL(service).host === host?.toLowerCase())
    return;
  throw new UserError(
    "The challenge would name another address than the one at which this service was reached.",
    "If it is behind a proxy, its operator has to set FORC_INDEX_PUBLIC_URL.",
  );
}

async function checkAdmitted({ sql, signUp }: Management, address: string): Promise<void> {
  const [account] = await listAccounts(sql, address);
  if (account?.suspended) throw suspension(address);
  if (account || signUp === "open") return;
  throw new RequestError(
    403,
    `Sign-up is closed, and ${address} has not been admitted.`,
    "Ask the operator to admit it, or the owner of a namespace to add it as a member.",
  );
}

function spent(): RequestError {
  const message = `The challenge has been used, or is over ${CHALLENGE_MINUTES} minutes old.`;
  return new RequestError(401, message, "Start signing in again.");
}

export const signInRoutes: readonly Route[] = [
  defineRoute({
    method: "post",
    path: "/auth/challenges",
    name: "createChallenge",
    summary: "Start signing in",
    access: "public",
    signsIn: true,
    body: challengeRequest,
    reply: challengeReply,
    async handle({ body: { address, service }, context }, management) {
      checkService(service, context.req.header("host"), management.publicUrl);
      await checkAdmitted(management, address);
      const { nonce, expiresAt } = await createChallenge(management.sql, address, service);
      return { nonce, expiresAt: expiresAt.toISOString() };
    },
  }),
  defineRoute({
    method: "post",
    path: "/auth/sign-in",
    name: "signIn",
    summary: "Trade a signed challenge for a token",
    access: "public",
    signsIn: true,
    body: signInRequest,
    reply: newTokenReply,
    async handle({ body: { nonce, signature, name = "sign-in", expiresInDays = SIGN_IN_DAYS } }, management) {
      const { sql } = management;
      const challenge = await findChallenge(sql, nonce);
      if (!challenge) throw spent();
      const { address, expiresAt } = challenge;
      if (recoverSigner(signInText({ ...challenge, expiresAt: expiresAt.toISOString() }), signature) !== address) {
        const message = `That is not the signature of ${address} over the challenge's text.`;
        throw new RequestError(401, message, "Sign the exact text, with that account.");
      }
      await checkAdmitted(management, address);
      if (!(await spendChallenge(sql, nonce))) throw spent();
      await saveAccount(sql, address);
      return await issueToken(management, { address, kind: "sign-in", name, namespace: null, expiresInDays });
    },
  }),
  defineRoute({
    method: "post",
    path: "/auth/sign-out",
    name: "signOut",
    summary: "Revoke the token that this request bears",
    access: "token",
    async handle({ caller: { address, token } }, { sql }) {
      if (token) await revokeToken(sql, address, token.id);
    },
  }),
  defineRoute({
    method: "get",
    path: "/me",
    name: "getMe",
    summary: "Say who you are, and which namespaces you have",
    access: "token",
    reply: meReply,
    handle: async (
      { caller: { address, operator, token, roles } },
      { sql, namespacesPerAccount, tokensPerAccount },
    ) => ({
      address,
      operator,
      token: token && describeToken(token),
      namespaces: operator
        ? (await readNamespaces(sql)).map(({ name }) => ({ name, role: "owner" as const }))
        : [...roles].map(([name, role]) => ({ name, role })),
      limits: { namespaces: namespacesPerAccount, tokens: tokensPerAccount },
    }),
  }),
];
