import { fromBech32 } from "@forc-index/abi/bech32";
import { UserError } from "@forc-index/errors";

export interface Challenge {
  /** The service's URL, as the one who signs knows it. */
  readonly service: string;
  readonly address: string;
  readonly nonce: string;
  readonly expiresAt: string;
}

/** `0x` and 64 lower-case hex digits. */
export function parseAddress(text: string): string {
  const digits = /^(?:0x)?([0-9a-f]{64})$/.exec(text.trim().toLowerCase())?.[1];
  const address = digits ? `0x${digits}` : fromBech32(text.trim());
  if (address) return address;
  // Not quoted, in case it is something secret that was pasted by mistake.
  throw new UserError("That is not a Fuel address.", "Give its 64 hex digits, as `forc wallet accounts` shows them.");
}

/**
 * What a wallet signs. To a wallet a sign-in looks like any other message, so each side composes the text for itself,
 * and all that comes from the service is a nonce and a time of a fixed form.
 */
export function signInText({ service, address, nonce, expiresAt }: Challenge): string {
  if (!/^[0-9a-f]{32}$/.test(nonce) || !/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/.test(expiresAt)) {
    throw new UserError(`${service} sent a challenge that is not safe to sign.`, "Check the service's address.");
  }
  return `Sign in to forc-index at ${service} as ${parseAddress(address)}. This moves no funds. Nonce: ${nonce}. Expires: ${expiresAt}`;
}
