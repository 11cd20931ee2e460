import type { IncomingHttpHeaders } from "node:http";

export interface ReplayRequest {
  /** Counts from 0. */
  readonly index: number;
  readonly query: string;
  readonly headers: IncomingHttpHeaders;
  /** The heights that it asks transactions of, or null when it asks for none, as a poll of the tip does. */
  readonly range: { readonly from: number; readonly to: number } | null;
}

export type Fault =
  /** Accepts the request and never answers. */
  | { kind: "hang" }
  /** Sends half of the reply, then nothing. */
  | { kind: "stalled-body" }
  /** Sends half of the reply, then closes the socket. */
  | { kind: "cut-socket" }
  | { kind: "http-504" }
  /** With an HTML body. `retryAfter` is the header's value. */
  | { kind: "http-429"; retryAfter?: number | string }
  /** Only the first half of the page, with `hasNextPage: false`. */
  | { kind: "short-page" }
  /** A block is missing from the middle of the page. */
  | { kind: "gap" }
  | { kind: "too-complex" }
  | { kind: "rate-limit" }
  | { kind: "timed-out" }
  | { kind: "slow"; ms?: number }
  /** Answers as a node that stands this many blocks lower. */
  | { kind: "lag"; blocks?: number }
  /** Changes the parsed reply in place, or returns the text to send. */
  | { kind: "tamper"; edit: (reply: ReturnType<typeof JSON.parse>) => unknown };

export type FaultPlan = (request: ReplayRequest) => Fault | undefined | null | false;

/** The faults that need no further detail. */
export const FAULT_KINDS = [
  "hang",
  "stalled-body",
  "cut-socket",
  "http-504",
  "http-429",
  "short-page",
  "gap",
  "too-complex",
  "rate-limit",
  "timed-out",
  "slow",
  "lag",
] as const;

/** Gives a share `rate` of the requests a fault, in a sequence that follows from the seed. */
export function seededFaults(
  seed: number,
  rate: number,
  kinds: readonly (typeof FAULT_KINDS)[number][] = FAULT_KINDS,
): FaultPlan {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const random = (): number => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  return () => {
    if (random() >= rate) return undefined;
    const kind = kinds[Math.floor(random() * kinds.length)];
    return kind === "http-429" ? { kind, retryAfter: 0 } : kind && { kind };
  };
}
