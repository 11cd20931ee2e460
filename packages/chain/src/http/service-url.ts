import { UserError } from "@forc-index/errors";
import { isPrivateHost } from "./local-host.ts";

export interface ServiceUrl {
  /** Without a user name or password. */
  readonly url: URL;
  readonly authorization: string | undefined;
  /** Safe to show: providers also put keys in the path and the query. */
  readonly origin: string;
  /** Blanks the secrets in text that came from the service. */
  redact(text: string): string;
}

const MIN_KEY_LENGTH = 8;

/** Without a scheme, a local name, an IP address or a port other than 443 means http, and anything else https. */
export function parseServiceUrl(text: string, what: string, token?: string): ServiceUrl {
  const given = text.trim();
  const hasScheme = /^[a-z][a-z0-9+.-]*:\/\//i.test(given);
  const spelt = hasScheme ? given : `http://${given}`;
  let url = URL.canParse(spelt) ? new URL(spelt) : undefined;
  // An @ after the host means that a password held a / ? or #, and its first part would be taken for the host.
  if (!url || !/^https?:$/.test(url.protocol) || (url.pathname + url.search + url.hash).includes("@")) {
    throw new UserError(
      `The URL of ${what} is not a valid http or https URL.`,
      "Write it like https://host:port, with any special character in a password or key percent-encoded.",
    );
  }
  if (!hasScheme && (url.port === "443" || (!/:\d+(\/|$)/.test(given) && !isPrivateHost(url.hostname)))) {
    url = new URL(`https://${given}`);
  }

  const [user, password] = [decode(url.username), decode(url.password)];
  const basic = user || password ? Buffer.from(`${user}:${password}`).toString("base64") : undefined;
  const keys = [...url.pathname.split("/"), ...url.searchParams.values()].filter((key) => key.length >= MIN_KEY_LENGTH);
  const secrets = [token, basic, password, url.password, user, ...keys].filter((secret): secret is string => !!secret);
  url.username = "";
  url.password = "";
  return {
    url,
    authorization: token ? `Bearer ${token}` : basic && `Basic ${basic}`,
    origin: url.origin,
    redact: (message) => secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), message),
  };
}

function decode(component: string): string {
  try {
    return decodeURIComponent(component);
  } catch {
    return component;
  }
}
