import { isLocalUrl } from "@forc-index/chain/local-host";
import { UserError } from "@forc-index/errors";
import { bearerHeaders, createManagementClient, type ManagementClient } from "@forc-index/sdk/management";
import { findToken } from "./credentials.ts";
import { DEFAULT_URL } from "./shared-options.ts";

export interface ServiceOptions {
  readonly url?: string;
  readonly token?: string;
}

/** The service's address, without a slash at the end. */
export function serviceUrl(options: ServiceOptions): string {
  const given = (options.url ?? (process.env.FORC_INDEX_URL || DEFAULT_URL)).trim();
  // Elsewhere than on this machine, guessing http would send the token in the clear.
  const text = isLocalUrl(`http://${given}`) ? `http://${given}` : given;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const source = options.url === undefined ? "FORC_INDEX_URL" : "--url";
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new UserError(`${source} is not an http or https URL.`, `Write it like ${DEFAULT_URL}.`);
  }
  if (url.username || url.password) {
    throw new UserError(`${source} holds a user name or password.`, "Leave them out, and pass --token.");
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

function tokenFor(url: string, options: ServiceOptions): string | undefined {
  return (options.token ?? process.env.FORC_INDEX_TOKEN)?.trim() || findToken(url);
}

export function connect(options: ServiceOptions): ManagementClient {
  const url = serviceUrl(options);
  return createManagementClient({ url, token: tokenFor(url, options) });
}

/** An address beneath /api, with the token that a private indexer asks for. */
export function queryAddress(path: string, options: ServiceOptions): { url: string; headers: Record<string, string> } {
  const url = serviceUrl(options);
  return { url: `${url}/api/${path}`, headers: bearerHeaders(tokenFor(url, options)) };
}
