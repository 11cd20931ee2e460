import { describeError, UserError } from "@forc-index/errors";
import type { ErrorReply } from "./replies.ts";

const REQUEST_TIMEOUT_MS = 30_000;

/** The service refused a request, or did not answer it. */
export class ManagementError extends UserError {
  override readonly name: string = "ManagementError";
  /** The HTTP status, if there was a reply. */
  readonly status: number | undefined;

  constructor(status: number | undefined, message: string, hint?: string) {
    super(message, hint);
    this.status = status;
  }

  /** Whether the same request may well work in a moment. */
  get transient(): boolean {
    return this.status === undefined || this.status === 408 || this.status === 429 || this.status >= 500;
  }
}

export interface Call {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly path: string;
  /** A key of the reply, which tells the service from whatever else may listen at that address. */
  readonly expects?: string;
  readonly query?: Record<string, string | number | undefined>;
  readonly body?: string;
  readonly timeoutMs?: number;
}

export type Send = <Reply>(call: Call) => Promise<Reply>;

export function bearerHeaders(token: string | null | undefined): Record<string, string> {
  // fetch would refuse it too, but quote it in its error.
  if (token && !/^[\x20-\x7e]+$/.test(token)) {
    throw new UserError("The token holds characters that no token has.", "Copy it again, and nothing around it.");
  }
  return token ? { authorization: `Bearer ${token}` } : {};
}

export function createTransport(url: string, token: string | undefined): Send {
  const authorization = bearerHeaders(token);
  return async <Reply>(call: Call): Promise<Reply> => {
    const { method, path, expects, query = {}, body, timeoutMs = REQUEST_TIMEOUT_MS } = call;
    const search = new URLSearchParams();
    for (const [key, value] of Object.entries(query)) if (value !== undefined) search.set(key, String(value));
    const headers: Record<string, string> = { accept: "application/json", ...authorization };
    if (body !== undefined) headers["content-type"] = "application/json";

    let response: Response;
    let text: string;
    try {
      response = await fetch(`${url}/v1${path}${String(search) && `?${search}`}`, {
        method,
        headers,
        body,
        // A redirect would turn a POST into a GET, or take the token elsewhere.
        redirect: "manual",
        signal: AbortSignal.timeout(timeoutMs),
      });
      text = await response.text();
    } catch (error) {
      throw unreachable(url, error, timeoutMs);
    }
    const reply = parseObject(text);
    if (response.ok && (expects ? reply && expects in reply : response.status === 204)) return reply as Reply;
    throw refusal(url, response, reply);
  };
}

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

function unreachable(url: string, error: unknown, timeoutMs: number): ManagementError {
  const timedOut = error instanceof Error && error.name === "TimeoutError";
  const cause = timedOut ? `no answer in ${timeoutMs / 1000} s` : describeError((error as Error).cause ?? error);
  return new ManagementError(
    undefined,
    `Cannot reach the service at ${url}: ${cause.trim()}.`,
    "Run `forc index start`, or name another service with --url.",
  );
}

function refusal(url: string, response: Response, reply: Partial<ErrorReply> | undefined): ManagementError {
  const { status } = response;
  if (typeof reply?.error?.message === "string") {
    const { message, hint } = reply.error;
    return new ManagementError(status, message, typeof hint === "string" ? hint : undefined);
  }
  const location = response.headers.get("location");
  if (location) return new ManagementError(status, `${url} redirects to ${location}.`, "Use that service's address.");
  return new ManagementError(
    status,
    `${url} answered with HTTP ${status}, and not as a forc-index service does.`,
    status >= 500 || status === 429 ? "Try again in a moment." : "Check the address: a Fuel node's will not do.",
  );
}
