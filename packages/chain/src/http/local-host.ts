// This file imports nothing and has an export path of its own, so that a quick command loads nothing else for it.

/** Whether only this machine can reach a server that listens there. An IPv6 address may have its brackets or not. */
export function isLoopbackHost(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1|\[::1\])$/i.test(host);
}

/** To listen there is to listen on every address, and to connect there is to reach this machine. */
export function isWildcardHost(host: string): boolean {
  return /^(0\.0\.0\.0|::|\[::\])$/.test(host);
}

/** Whether a request to it stays on this machine. */
export function isLocalUrl(url: string | undefined): boolean {
  if (url === undefined || !URL.canParse(url)) return false;
  const { hostname } = new URL(url);
  return isLoopbackHost(hostname) || isWildcardHost(hostname);
}

/** A URL's origin, with the other names of 127.0.0.1 replaced. Token files are named by it, so it must never change. */
export function canonicalOrigin(url: string): string {
  const address = new URL(url);
  if (address.hostname === "localhost" || address.hostname === "0.0.0.0") address.hostname = "127.0.0.1";
  return address.origin;
}

/** Whether two URLs are likely to reach one server. That is too weak a reason to send a token: see `canonicalOrigin`. */
export function isSameServer(first: string, second: string): boolean {
  const serverOf = (url: string): string =>
    URL.canParse(url) ? canonicalOrigin(url).replace("//[::1]", "//127.0.0.1") : url;
  return serverOf(first) === serverOf(second);
}

/** Whether it is unlikely to have a public certificate: an IP address, or a name on a private network. */
export function isPrivateHost(host: string): boolean {
  return /^([^.]+|.*\.(localhost|local|internal)|[\d.]+)$/.test(host);
}
