import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { GraphQLError } from "graphql";
import { answerField, type BoundField, bindVariables, checkLimits, requestedRange } from "./answer-query.ts";
import { compileQuery, Refusal, type RootField } from "./compile-query.ts";
import type { Fault, FaultPlan } from "./faults.ts";
import type { BlockJson } from "./recording.ts";
import { type Blocks, createReplayChain } from "./replay-chain.ts";

export interface ReplayOptions {
  readonly blocks: Blocks;
  readonly chainId?: string | number;
  /** It says that every other contract exists. */
  readonly absentContracts?: readonly string[];
  /** The tip. Later blocks stay hidden until `setHeight`. A lazy chain needs it. */
  readonly height?: number;
  /** It has no blocks below this, as a node that was started from a snapshot. */
  readonly firstHeight?: number;
  readonly port?: number;
  readonly faults?: FaultPlan;
  /** The defaults are fuel-core's. */
  readonly limits?: { readonly complexity?: number; readonly depth?: number };
}

export interface ReplayNode {
  /** Ends in /v1/graphql. */
  readonly url: string;
  /** How often each height's transactions were put in a reply. */
  readonly served: Map<number, number>;
  /** Adds the next blocks and moves the tip to the last of them. */
  append(blocks: readonly BlockJson[]): void;
  readonly height: () => number;
  setHeight(height: number): void;
  setFirstHeight(height: number): void;
  /** Another chain behind the same URL. `served` starts again. */
  reset(blocks: Blocks, options?: { height?: number; chainId?: string | number }): void;
  setFaults(faults?: FaultPlan | null): void;
  close(): Promise<void>;
}

/** fuel-core waits for a required height that is this near, and refuses one that is further off. */
const HEIGHT_TOLERANCE = 10;
const HEIGHT_WAIT_MS = 30_000;
const MAX_CACHED_QUERIES = 1000;

const FAULT_MESSAGES: Partial<Record<Fault["kind"], string>> = {
  "too-complex": "Query is too complex.",
  "rate-limit": "Rate limit exceeded for this operation",
  "timed-out": "Operation timed out",
};

/** Serves recorded or made blocks as fuel-core would, on 127.0.0.1. */
export async function startReplayNode(options: ReplayOptions): Promise<ReplayNode> {
  const limits = { complexity: 80_000, depth: 16, ...options.limits };
  const served = new Map<number, number>();
  const compiled = new Map<string, RootField[]>();
  let chain = createReplayChain(options.blocks, options.height);
  let chainId = String(options.chainId ?? 0);
  let faults: FaultPlan | null | undefined = options.faults;
  let firstHeight = options.firstHeight ?? 0;
  let requests = 0;

  function prepare(query: string, variables: Record<string, unknown>): BoundField[] | Error {
    try {
      if (compiled.size > MAX_CACHED_QUERIES) compiled.clear();
      const fields = compiled.get(query) ?? compileQuery(query);
      compiled.set(query, fields);
      return bindVariables(fields, variables);
    } catch (error) {
      if (error instanceof Refusal || error instanceof GraphQLError) return error;
      throw error;
    }
  }

  async function answer(
    fields: BoundField[] | Error,
    required: unknown,
    fault: Fault | undefined,
    gone: () => boolean,
  ) {
    const lag = fault?.kind === "lag" ? (fault.blocks ?? HEIGHT_TOLERANCE + 5) : 0;
    const tip = (): number => Math.max(0, chain.height - lag);
    const refuse = (message: string, extensions?: object) => ({ data: null, errors: [{ message, extensions }] });
    if (typeof required === "number" && required > tip()) {
      // A node that is made to lag would never catch up, so it does not wait.
      if (lag > 0 || required > tip() + HEIGHT_TOLERANCE) {
        return refuse(
          `The required fuel block height is higher than the current block height. Required: ${required}, Current: ${tip()}`,
          { fuel_block_height_precondition_failed: true },
        );
      }
      for (const end = Date.now() + HEIGHT_WAIT_MS; required > tip(); await sleep(5)) {
        if (gone() || Date.now() > end) return refuse("Failed to wait for the required fuel block height");
      }
    }
    const refusal = fields instanceof Error ? fields.message : fault && FAULT_MESSAGES[fault.kind];
    if (refusal || fields instanceof Error) return refuse(String(refusal));
    const onServed = (height: number): unknown => served.set(height, (served.get(height) ?? 0) + 1);
    const view = {
      chain,
      chainId,
      absentContracts: options.absentContracts,
      firstHeight,
      height: tip(),
      fault,
      onServed,
    };
    try {
      checkLimits(fields, limits);
      const data = Object.fromEntries(fields.map((field) => [field.key, answerField(field, view)]));
      return { data, extensions: { current_fuel_block_height: view.height } };
    } catch (error) {
      if (error instanceof Refusal) return refuse(error.message);
      throw error;
    }
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    if (request.url?.split("?")[0] !== "/v1/graphql") return response.writeHead(404).end();
    if (request.method !== "POST") return response.writeHead(405).end();
    const { query, variables, extensions } = JSON.parse(await text(request));
    const fields = prepare(query, variables ?? {});
    const range = fields instanceof Error ? null : requestedRange(fields);
    const fault = faults?.({ index: requests++, query, headers: request.headers, range }) || undefined;

    if (fault?.kind === "hang") return;
    if (fault?.kind === "http-504" || fault?.kind === "http-429") {
      if ("retryAfter" in fault) response.setHeader("retry-after", String(fault.retryAfter));
      const status = fault.kind === "http-504" ? 504 : 429;
      return response.writeHead(status, { "content-type": "text/html" }).end(`<html><h1>${status}</h1></html>`);
    }
    if (fault?.kind === "slow") await sleep(fault.ms ?? 20);

    let json = JSON.stringify(
      await answer(fields, extensions?.required_fuel_block_height, fault, () => request.socket.destroyed),
    );
    if (fault?.kind === "tamper") {
      const reply = JSON.parse(json);
      const edited = fault.edit(reply);
      json = typeof edited === "string" ? edited : JSON.stringify(reply);
    }
    const body = Buffer.from(json);
    response.writeHead(200, { "content-type": "application/json", "content-length": body.length });
    if (fault?.kind !== "cut-socket" && fault?.kind !== "stalled-body") return response.end(body);
    return response.write(body.subarray(0, body.length >> 1), () => fault.kind === "cut-socket" && response.destroy());
  }

  const server = createServer((request, response) => {
    handle(request, response).catch((error) => response.writeHead(500).end(String(error)));
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1/graphql`,
    served,
    append: (blocks) => chain.append(blocks),
    setHeight(height) {
      chain.height = height;
    },
    height: () => chain.height,
    setFirstHeight(height) {
      firstHeight = height;
    },
    reset(blocks, next = {}) {
      chain = createReplayChain(blocks, next.height);
      chainId = String(next.chainId ?? chainId);
      served.clear();
    },
    setFaults(plan) {
      faults = plan;
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
