import { isIPv6 } from "node:net";
import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";

/** One customer's IPv6 addresses differ only in their last 64 bits. */
function networkOf(address: string): string {
  if (address.includes(".")) return address.replace(/^::ffff:/i, "");
  if (!isIPv6(address)) return address;
  const [head = [], tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16).toString(16))
    .join(":");
}

/** Who a request counts against. Only the end of X-Forwarded-For is the proxies' word: a client can write the rest. */
export function clientOf(forwardedFor: string | undefined, peer: string | undefined, trustedProxies: number): string {
  const forwarded = trustedProxies > 0 ? forwardedFor?.split(",") : undefined;
  return networkOf((forwarded?.at(-trustedProxies)?.trim() || peer || "unknown").slice(0, 64));
}

export function clientAddress({ req, env }: Context, trustedProxies: number): string {
  const peer = (env as Partial<HttpBindings> | undefined)?.incoming?.socket.remoteAddress;
  return clientOf(req.header("x-forwarded-for"), peer, trustedProxies);
}
