import { defaultHosting, type Hosting } from "@forc-index/api";
import { UserError } from "@forc-index/errors";
import { type Environment, parseChoice, parseWhole, readNumbers } from "./setting-values.ts";

function parsePublicUrl(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !(url.username || url.password || url.search || url.hash)) {
    return url.origin + url.pathname.replace(/\/+$/, "");
  }
  throw new UserError(
    "FORC_INDEX_PUBLIC_URL is not a plain http or https URL.",
    "Write it like https://index.example.",
  );
}

export function readHosting(env: Environment): Hosting {
  const whole = (name: string, least: number): number | undefined => parseWhole(name, env[name], least);
  const { quotas, namespacesPerAccount, tokensPerAccount, signInsPerMinute, requestsPerSecond } = defaultHosting;
  return {
    signUp: parseChoice(env, "FORC_INDEX_SIGN_UP", ["open", "closed"]) ?? defaultHosting.signUp,
    publicUrl: parsePublicUrl(env.FORC_INDEX_PUBLIC_URL?.trim()),
    quotas: { ...quotas, ...readNumbers(env, "FORC_INDEX_QUOTA", quotas, () => [0, Number.MAX_SAFE_INTEGER]) },
    namespacesPerAccount: whole("FORC_INDEX_QUOTA_NAMESPACES", 0) ?? namespacesPerAccount,
    tokensPerAccount: whole("FORC_INDEX_QUOTA_TOKENS", 0) ?? tokensPerAccount,
    signInsPerMinute: whole("FORC_INDEX_SIGN_INS_PER_MINUTE", 2) ?? signInsPerMinute,
    requestsPerSecond: whole("FORC_INDEX_MANAGEMENT_REQUESTS_PER_SECOND", 1) ?? requestsPerSecond,
  };
}
