import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { Call, QueryLimits, QueryService, Result, Target } from "@forc-index/graphql";
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, GraphQLSchema, parse } from "graphql";
import {
  GRAPHQL_TRANSPORT_WS_PROTOCOL,
  makeServer,
  type WebSocket as ProtocolSocket,
  type SubscribePayload,
} from "graphql-ws";
import { type WebSocket, WebSocketServer } from "ws";
import { type MemberCheck, watchMembership } from "./member-check.ts";
import { OLDER_PROTOCOL, speakOlderProtocol } from "./older-protocol.ts";
import type { OpenRequests } from "./open-requests.ts";

/** A client that has not answered one ping by the next is gone. */
const PING_MS = 15_000;
const GOING_AWAY = 1001;
const CLOSE_MS = 1000;
const MAX_UNSENT_BYTES = 256 * 1024;

export interface WebSocketOptions {
  readonly service: QueryService;
  readonly openRequests: OpenRequests;
  readonly limits: QueryLimits;
  /** Throws if the client or the namespace is over its rate. */
  readonly admit: (target: Target, client: string) => void;
  readonly isMember: MemberCheck;
  readonly onOperation: (target: Target, errors: readonly GraphQLError[] | undefined, milliseconds: number) => void;
}

export type Accept = (request: IncomingMessage, socket: Duplex, head: Buffer, target: Target, client: string) => void;

interface Connection {
  readonly socket: WebSocket;
  /** `isMember` is known once the client has said who it is. */
  target: Target;
  readonly client: string;
  /** Of the request that opened it. A browser cannot set one. */
  readonly authorization: string | undefined;
  readonly signal: AbortSignal;
  /** Each ends one operation, by its id. */
  readonly enders: Map<string, () => void>;
}

/** graphql-ws wants a schema and a document, but our service has done all that they are for. */
const STAND_IN = { schema: new GraphQLSchema({ assumeValid: true }), document: parse("subscription { _ }") };

/** The library ends a subscription by `return`, which a generator would put off until its next event. */
function endingAtOnce(
  results: AsyncIterable<ExecutionResult>,
  end: () => void,
): AsyncIterableIterator<ExecutionResult> {
  const iterator = results[Symbol.asyncIterator]();
  let hasEnded = false;
  const own: AsyncIterableIterator<ExecutionResult> = {
    [Symbol.asyncIterator]: () => own,
    next: async () => {
      const next = await iterator.next();
      return hasEnded ? { done: true, value: undefined } : next;
    },
    async return(): Promise<IteratorResult<ExecutionResult>> {
      hasEnded = true;
      end();
      void iterator.return?.();
      return { done: true, value: undefined };
    },
  } as AsyncIterableIterator<ExecutionResult>;
  return own;
}

/** Clients put it in their connection's parameters, at the top or, for Hasura, in `headers`. */
function findAuthorization(parameters: Readonly<Record<string, unknown>> = {}): string | undefined {
  const entries = [parameters, parameters?.headers].flatMap((each) => Object.entries(each ?? {}));
  return entries.find(([name, value]) => /^authorization$/i.test(name) && typeof value === "string")?.[1];
}

function toProtocolSocket(socket: WebSocket): ProtocolSocket {
  // A client that asks and does not read would otherwise pile up answers, if only pongs and refusals.
  const keepPace = (): void => (socket.bufferedAmount > MAX_UNSENT_BYTES ? socket.pause() : socket.resume());
  socket.on("message", keepPace).on("ping", keepPace);
  return {
    protocol: socket.protocol,
    // It resolves once the text has left the process, so a slow client's next event is not even read until then.
    send: (text) => new Promise((resolve) => socket.send(text, () => resolve(keepPace()))),
    close: (code, reason) => socket.close(code, reason),
    onMessage: (handle) => void socket.on("message", (data) => handle(String(data)).catch(() => socket.close(1011))),
  };
}

/** GraphQL over WebSocket. A connection counts as one subscription, beside those that it carries. */
export function createWebSockets(options: WebSocketOptions): Accept {
  const { service, openRequests, limits, admit, isMember, onOperation } = options;
  async function start(
    { socket, target, client, enders }: Connection,
    id: string,
    payload: SubscribePayload,
  ): Promise<Result> {
    const finishers: (() => void)[] = [];
    let open: AbortController | undefined;
    let hasEnded = false;
    const end = (): void => {
      hasEnded = true;
      if (enders.get(id) === end) enders.delete(id);
      open?.abort();
      for (const finish of finishers.splice(0)) finish();
    };
    enders.get(id)?.();
    enders.set(id, end);
    const call: Call = {
      ...target,
      client,
      stayOpen(): AbortSignal {
        open ??= openRequests.open(target.namespace, client);
        if (hasEnded) open.abort();
        return open.signal;
      },
      isAbandoned: () => hasEnded,
      onFinished: (finish) => void (hasEnded ? finish() : finishers.push(finish)),
      drained: async () => {},
      disconnect: () => socket.terminate(),
    };
    try {
      admit(target, client);
    } catch (error) {
      return { errors: service.explain(error) };
    }
    const result = await service.execute(call, payload);
    return Symbol.asyncIterator in result ? endingAtOnce(result, end) : result;
  }

  const protocol = makeServer<Record<string, unknown>, Connection>({
    async onConnect({ extra: connection, connectionParams }): Promise<void> {
      const { target, socket, signal } = connection;
      const authorization = findAuthorization(connectionParams) ?? connection.authorization;
      const check = (): Promise<boolean> => isMember(authorization, target.namespace);
      if (!(await check())) return;
      connection.target = { ...target, isMember: true };
      watchMembership(check, signal, () => socket.terminate());
    },
    async onSubscribe({ extra: connection }, id, payload): Promise<ExecutionArgs | readonly GraphQLError[]> {
      const startedAt = performance.now();
      const result = await start(connection, id, payload);
      const errors = "errors" in result ? result.errors : undefined;
      onOperation(connection.target, errors, performance.now() - startedAt);
      return errors ?? { ...STAND_IN, contextValue: result };
    },
    subscribe: ({ contextValue }) => contextValue as ExecutionResult,
    onError: ({ extra }, id) => extra.enders.get(id)?.(),
    onComplete: ({ extra }, id) => extra.enders.get(id)?.(),
  });

  const dialects = new WeakMap<IncomingMessage, Target["dialect"]>();
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: limits.maxBodyBytes,
    handleProtocols: (offered, request) =>
      [GRAPHQL_TRANSPORT_WS_PROTOCOL, ...(dialects.get(request) === "hasura" ? [OLDER_PROTOCOL] : [])].find((name) =>
        offered.has(name),
      ) ?? false,
  });

  return (request, stream, head, target, client) => {
    const open = openRequests.open(target.namespace, client);
    stream.once("close", () => open.abort());
    dialects.set(request, target.dialect);
    server.handleUpgrade(request, stream, head, (socket) => {
      const connection: Connection = {
        socket,
        target,
        client,
        authorization: request.headers.authorization,
        signal: open.signal,
        enders: new Map(),
      };
      const plain = toProtocolSocket(socket);
      const older = socket.protocol === OLDER_PROTOCOL ? speakOlderProtocol(plain) : undefined;
      const closed = protocol.opened(older ?? plain, connection);
      let isAlive = true;
      const pinging = setInterval(() => {
        if (!isAlive) return socket.terminate();
        isAlive = false;
        socket.ping();
        older?.keepAlive();
      }, PING_MS);
      socket.on("pong", () => {
        isAlive = true;
      });
      // `close` follows every error.
      socket.on("error", () => {});
      socket.once("close", (code, reason) => {
        clearInterval(pinging);
        for (const end of [...connection.enders.values()]) end();
        void closed(code, String(reason));
      });
      // Clients take this code as a reason to connect again, and then reach another process.
      open.signal.addEventListener("abort", () => {
        socket.close(GOING_AWAY, "The service is stopping.");
        setTimeout(() => socket.terminate(), CLOSE_MS).unref();
      });
    });
  };
}
