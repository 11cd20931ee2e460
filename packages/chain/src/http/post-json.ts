import { Agent as HttpAgent, request as httpRequest, type IncomingMessage, STATUS_CODES } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { describeError } from "@forc-index/errors";
import { SourceFailure } from "../source-failure.ts";
import type { ServiceUrl } from "./service-url.ts";

export interface HttpLimits {
  /** The longest silence, before the reply or within it. */
  readonly timeoutMs: number;
  /** The longest that a reply may trickle in. */
  readonly replyTimeoutMs: number;
  /** After decompression. */
  readonly maxReplyBytes: number;
}

export interface PostOptions {
  readonly signal: AbortSignal;
  readonly timeoutMs?: number;
  /** Told of each piece of the reply. While a promise that it returns is pending, no more is read and no time runs. */
  readonly onBytes?: (bytes: number) => Promise<void> | undefined;
}

/** @throws SourceFailure, or the signal's reason. */
export type PostJson = (body: string, options: PostOptions) => Promise<unknown>;

const IDLE_SOCKET_MS = 30_000;

/** Posts to one URL over connections that are kept open. */
export function createJsonPoster(
  service: ServiceUrl,
  limits: HttpLimits,
  parse: (text: string) => unknown = JSON.parse,
): PostJson {
  const secure = service.url.protocol === "https:";
  const agent = new (secure ? HttpsAgent : HttpAgent)({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  const headers = {
    "content-type": "application/json",
    "accept-encoding": "gzip",
    "user-agent": "forc-index",
    ...(service.authorization && { authorization: service.authorization }),
  };

  return async function post(body, options): Promise<unknown> {
    const { signal, onBytes, timeoutMs = limits.timeoutMs } = options;
    signal.throwIfAborted();
    const request = (secure ? httpsRequest : httpRequest)(service.url, { method: "POST", agent, headers });
    let response: IncomingMessage | undefined;
    let timedOut: SourceFailure | undefined;
    let paused = false;
    const cancel = (): void => void request.destroy(new Error("cancelled"));
    const silence = setTimeout(() => {
      if (paused) return;
      const what = response ? "stopped in mid-reply for" : "did not answer within";
      timedOut = new SourceFailure("timed-out", `timed out: it ${what} ${timeoutMs / 1000} s`);
      cancel();
    }, timeoutMs);
    signal.addEventListener("abort", cancel);

    try {
      response = await new Promise<IncomingMessage>((resolve, reject) => {
        request.on("response", resolve).on("error", reject).end(body);
      });
      if (response.statusCode !== 200) throw statusFailure(response);
      const gzipped = response.headers["content-encoding"] === "gzip";
      const stream: Readable = gzipped ? pipeline(response, createGunzip(), () => {}) : response;
      const chunks: Buffer[] = [];
      let bytes = 0;
      let deadline = performance.now() + limits.replyTimeoutMs;
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        bytes += chunk.length;
        if (bytes > limits.maxReplyBytes) {
          throw new SourceFailure("too-large", `sent a reply of more than ${limits.maxReplyBytes} bytes`);
        }
        if (performance.now() > deadline) {
          throw new SourceFailure("timed-out", `timed out: its reply took over ${limits.replyTimeoutMs / 1000} s`);
        }
        chunks.push(chunk);
        const room = onBytes?.(chunk.length);
        if (room) {
          paused = true;
          const since = performance.now();
          await room;
          deadline += performance.now() - since;
          paused = false;
        }
        silence.refresh();
      }
      return parseBody(Buffer.concat(chunks, bytes), parse);
    } catch (error) {
      request.destroy();
      signal.throwIfAborted();
      if (timedOut || error instanceof SourceFailure) throw timedOut ?? error;
      // A server may close an idle connection just as it is used again, which says nothing of its health.
      if (!response && request.reusedSocket) return await post(body, options);
      const what = response ? "broke off its reply" : "could not be reached";
      throw new SourceFailure("unavailable", `${what} (${service.redact(describeError(error)).trim()})`);
    } finally {
      clearTimeout(silence);
      signal.removeEventListener("abort", cancel);
    }
  };
}

function parseBody(body: Buffer, parse: (text: string) => unknown): unknown {
  try {
    return parse(body.toString());
  } catch {
    throw new SourceFailure("unavailable", "sent a reply that is not JSON");
  }
}

function statusFailure({ statusCode: status = 0, headers }: IncomingMessage): SourceFailure {
  const message = `answered HTTP ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  const retryAfterMs = parseRetryAfter(headers["retry-after"]);
  if (status === 429) {
    return new SourceFailure(
      "rate-limited",
      message,
      retryAfterMs ?? parseRateLimitReset(headers["x-ratelimit-reset"]),
    );
  }
  if (status === 408 || status === 504 || status === 524) return new SourceFailure("timed-out", message, retryAfterMs);
  if (status === 413) return new SourceFailure("too-large", message);
  if (status === 401 || status === 403) return new SourceFailure("unavailable", `${message}: check its credentials`);
  return new SourceFailure("unavailable", status < 500 ? `${message}: check its URL` : message, retryAfterMs);
}

/** Seconds, or a date. */
function parseRetryAfter(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? ms : undefined;
}

/** Services give either the seconds that are left, or the Unix time at which they will be over. */
function parseRateLimitReset(header: string | string[] | undefined): number | undefined {
  const ms = Number(header) * 1000;
  const leftMs = ms > Date.UTC(2001) ? ms - Date.now() : ms;
  return leftMs > 0 ? leftMs : undefined;
}
