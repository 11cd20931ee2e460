import { UserError } from "@forc-index/errors";
import {
  CHALLENGE_MINUTES,
  consumeChallenge,
  createChallenge,
  findChallenge,
  listAccounts,
  readNamespaces,
  revokeToken,
  saveAccount,
} from "@forc-index/registry";
import { challengeReply, challengeRequest, meReply, newTokenReply, signInRequest } from "@forc-index/sdk";
import { signInText } from "@forc-index/sdk/management";
import { RequestError } from "../../request-error.ts";
import { suspension } from "../access/caller.ts";
import { recoverSigner } from "../access/recover-signer.ts";
import { defineChange, defineRead, type Management, type Route } from "../route.ts";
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

function invalidChallenge(): RequestError {
  const message = `The challenge has been used, or is over ${CHALLENGE_MINUTES} minutes old.`;
  return new RequestError(401, message, "Start signing in again.");
}

export const signInRoutes: readonly Route[] = [
  defineChange({
    method: "post",
    path: "/auth/challenges",
    name: "createChallenge",
    summary: "Start signing in",
    access: "public",
    signsIn: true,
    body: challengeRequest,
    reply: challengeReply,
    // Whether the address may sign in is told only to whoever has its key.
    async prepare({ body: { service }, context }, management) {
      checkService(service, context.req.header("host"), management.publicUrl);
    },
    async change({ body: { address, service } }, transaction) {
      const { nonce, expiresAt } = await createChallenge(transaction, address, service);
      return { nonce, expiresAt: expiresAt.toISOString() };
    },
  }),
  defineChange({
    method: "post",
    path: "/auth/sign-in",
    name: "signIn",
    summary: "Trade a signed challenge for a token",
    access: "public",
    signsIn: true,
    body: signInRequest,
    reply: newTokenReply,
    async prepare({ body: { nonce, signature } }, management) {
      const challenge = await findChallenge(management.sql, nonce);
      if (!challenge) throw invalidChallenge();
      const { address, expiresAt } = challenge;
      if (recoverSigner(signInText({ ...challenge, expiresAt: expiresAt.toISOString() }), signature) !== address) {
        const message = `That is not the signature of ${address} over the challenge's text.`;
        throw new RequestError(401, message, "Sign the exact text, with that account.");
      }
      await checkAdmitted(management, address);
      return address;
    },
    async change(
      { prepared: address, body: { nonce, name = "sign-in", expiresInDays = SIGN_IN_DAYS } },
      transaction,
      hosting,
    ) {
      if (!(await consumeChallenge(transaction, nonce))) throw invalidChallenge();
      // An admission is never taken back, but the account may have been suspended meanwhile.
      if ((await saveAccount(transaction, address)).suspended) throw suspension(address);
      return await issueToken(transaction, hosting, { address, kind: "sign-in", name, namespace: null, expiresInDays });
    },
    logged: ({ token }, account) => ({ account, newTokenId: Number(token.id) }),
  }),
  defineChange({
    method: "post",
    path: "/auth/sign-out",
    name: "signOut",
    summary: "Revoke the token that this request bears",
    access: "token",
    revokes: true,
    async change({ caller: { address, token } }, transaction) {
      if (token) await revokeToken(transaction, address, token.id);
    },
  }),
  defineRead({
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
