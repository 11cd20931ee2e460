import { fromBech32 } from "@forc-index/abi/bech32";
import { z } from "zod";

/** Signing in, accounts and tokens. */

const hex = (digits: number, expected: string): z.ZodType<string, string> =>
  z
    .string()
    .trim()
    .overwrite((text) => fromBech32(text) ?? text)
    .regex(new RegExp(`^(0[xX])?[0-9a-fA-F]{${digits}}$`), `expected ${expected}, which is ${digits} hex digits`)
    .transform((text) => `0x${text.slice(-digits).toLowerCase()}`);

export const addressInput = hex(64, "a Fuel address");

const tokenName = z
  .string()
  .trim()
  .min(1)
  .max(100)
  .regex(/^[^\p{Cc}\p{Surrogate}]*$/u, "expected text without control characters");

const expiresInDays = z.int().min(1).max(3650);

const tokenScope = z
  .enum(["all", "query"])
  .describe('One with "query" can read private indexers, and manage nothing. Default: "all".');

export const challengeRequest = z.strictObject({
  address: addressInput.describe("Who is going to sign."),
  service: z.string().max(500).describe("The service's URL as the client knows it, without a slash at the end."),
});

export const challengeReply = z.object({ nonce: z.string(), expiresAt: z.string() });

export const signInRequest = z.strictObject({
  nonce: z.string().regex(/^[0-9a-f]{32}$/, "expected a challenge's nonce, which is 32 hex digits"),
  signature: hex(128, "a signature").describe("Over the SHA-256 of the challenge's text."),
  name: tokenName.optional().describe("What the list of tokens calls this sign-in."),
  expiresInDays: expiresInDays.optional().describe("Default: 90."),
});

export const tokenReply = z.object({
  id: z.string(),
  name: z.string(),
  kind: z.enum(["sign-in", "api"]),
  scope: tokenScope,
  namespace: z.string().nullable().describe("The only one in which it is valid."),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
  lastUsedAt: z.string().nullable().describe("To the minute."),
});

export const tokensReply = z.object({ tokens: z.array(tokenReply) });

export const tokenRequest = z.strictObject({
  name: tokenName,
  scope: tokenScope.optional(),
  namespace: z.string().optional().describe("Limits it to this namespace's indexers. One that is free is claimed."),
  expiresInDays: expiresInDays.optional().describe("Default: never."),
});

export const newTokenReply = z.object({
  secret: z.string().describe("What to send as `Authorization: Bearer`. It is never shown again."),
  token: tokenReply,
});

export const role = z.enum(["owner", "member"]).describe("A member manages indexers. An owner manages members too.");

export const meReply = z.object({
  address: z.string().nullable().describe("Null for the operator, and for the tokens that the operator made."),
  operator: z.boolean().describe("Whether it may do everything, in every namespace."),
  token: tokenReply.nullable().describe("Null for the operator's token from the settings."),
  namespaces: z.array(z.object({ name: z.string(), role })),
  limits: z.object({ namespaces: z.number(), tokens: z.number() }).describe("How many an account may own."),
});

export const accountReply = z.object({ address: z.string(), suspended: z.boolean(), createdAt: z.string() });

export const accountsReply = z.object({ accounts: z.array(accountReply) });

export const accountRequest = z.strictObject({ suspended: z.boolean().default(false) });

export type ChallengeReply = z.infer<typeof challengeReply>;
export type SignInRequest = z.input<typeof signInRequest>;
export type TokenReply = z.infer<typeof tokenReply>;
export type TokensReply = z.infer<typeof tokensReply>;
export type TokenRequest = z.input<typeof tokenRequest>;
export type NewTokenReply = z.infer<typeof newTokenReply>;
export type Role = z.infer<typeof role>;
export type MeReply = z.infer<typeof meReply>;
export type AccountReply = z.infer<typeof accountReply>;
export type AccountsReply = z.infer<typeof accountsReply>;
