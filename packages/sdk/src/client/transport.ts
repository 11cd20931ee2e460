export interface ClientOptions {
  /** The indexer's GraphQL URL, as `forc index deploy` prints it. */
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly fetch?: typeof fetch;
}

export class QueryError extends Error {
  override readonly name: string = "QueryError";
  /** The server's `extensions.code`, or `UNAVAILABLE` if no answer came from it. */
  readonly code: string;

  constructor(message: string, code: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  /** Each generated client has a copy of this class, and so has `forc-index/client`. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === "QueryError" && "code" in value;
  }
}

interface Result {
  readonly data?: unknown;
  readonly errors?: readonly { readonly message: string; readonly extensions?: { readonly code?: string } }[];
}

function dataOf(text: string, status: number): unknown {
  let result: Result | undefined;
  try {
    result = JSON.parse(text);
  } catch {
    // A proxy's page, most likely: the status says all there is to say.
  }
  const errors = Array.isArray(result?.errors) ? result.errors : [];
  if (errors[0]) {
    const code = errors[0].extensions?.code ?? "BAD_RESPONSE";
    throw new QueryError(errors.map(({ message }) => message).join("\n"), code);
  }
  if (result?.data) return result.data;
  const code = status === 429 ? "RATE_LIMITED" : status >= 500 ? "UNAVAILABLE" : "BAD_RESPONSE";
  throw new QueryError(`The server answered with HTTP ${status} and no GraphQL result.`, code);
}

/** Gives a failure of the network as a `QueryError`, unless the caller asked for it by aborting. */
function unreachable(url: string, signal: AbortSignal | undefined): (cause: unknown) => never {
  return (cause) => {
    signal?.throwIfAborted();
    throw new QueryError(`No answer came from ${url}.`, "UNAVAILABLE", { cause });
  };
}

function post(options: ClientOptions, body: string, accept: string, signal?: AbortSignal): Promise<Response> {
  const { url, headers, fetch: send = fetch } = options;
  const init = { method: "POST", headers: { ...headers, accept, "content-type": "application/json" }, body, signal };
  return send(url, init).catch(unreachable(url, signal));
}

/** Gives the `data` of a reply, and throws its errors. */
export async function fetchData(options: ClientOptions, body: string, signal?: AbortSignal): Promise<unknown> {
  const response = await post(options, body, "application/json", signal);
  return dataOf(await response.text().catch(unreachable(options.url, signal)), response.status);
}

/** The server sends a comment every 12 seconds, so a connection that is silent for this long is dead. */
const SILENCE_MS = 60_000;

/** Gives the `data` of each server-sent event, until the connection ends. */
export async function* streamData(options: ClientOptions, body: string, signal?: AbortSignal): AsyncGenerator<unknown> {
  const response = await post(options, body, "text/event-stream", signal);
  if (!response.body || !response.headers.get("content-type")?.startsWith("text/event-stream")) {
    yield dataOf(await response.text().catch(unreachable(options.url, signal)), response.status);
    return;
  }
  const reader = response.body.getReader();
  const hangUp = (): Promise<void> => reader.cancel().catch(() => {});
  const decoder = new TextDecoder();
  let unfinished = "";
  try {
    for (;;) {
      const timer = setTimeout(hangUp, SILENCE_MS);
      const { done, value } = await reader
        .read()
        .catch(unreachable(options.url, signal))
        .finally(() => clearTimeout(timer));
      if (done) return;
      const lines = (unfinished + decoder.decode(value, { stream: true })).split("\n");
      unfinished = lines.pop() ?? "";
      for (const line of lines) if (line.startsWith("data: {")) yield dataOf(line.slice(6), response.status);
    }
  } finally {
    await hangUp();
  }
}
