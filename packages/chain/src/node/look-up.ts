import { setTimeout as sleep } from "node:timers/promises";
import type { Anchored } from "../block-source.ts";
import { asObject, type JsonObject } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import type { Endpoint } from "./endpoint.ts";
import { ANCHOR, LOOKUPS_PER_REQUEST, queryAnchored } from "./fetch-page.ts";
import { backoffMs, type NodeSettings } from "./node-settings.ts";

/** What to ask of each of many blocks or transactions. */
export interface Lookup<Key, Value> {
  readonly of: keyof typeof ROOTS;
  readonly fields: string;
  /** Other root fields, which each request has once. */
  readonly beside?: string;
  /** How many fit in a request under fuel-core's default complexity limit. */
  readonly perRequest?: number;
  /** A height in decimal, or an id. */
  spell(key: Key): string;
  /** Undefined if this node does not have it in a block. @throws SourceFailure */
  parse(json: JsonObject, key: Key, reply: JsonObject): Value | undefined;
}

/**
 * Gives a value for each key, in order, or undefined where no URL has one.
 *
 * @throws Error with the causes, if a URL that might have one failed a few times over.
 */
export type LookUp = <Key, Value>(
  lookup: Lookup<Key, Value>,
  keys: readonly Key[],
  anchored: Anchored,
) => Promise<(Value | undefined)[]>;

const ROOTS = {
  Block: { field: "block(height:", type: "U32!" },
  Transaction: { field: "transaction(id:", type: "TransactionId!" },
};
const REQUESTS_AT_ONCE = 4;
const ROUNDS = 3;

function printQuery<Key, Value>({ of, fields, beside = "" }: Lookup<Key, Value>, count: number): string {
  const { field, type } = ROOTS[of];
  const names = Array.from({ length: count }, (_, place) => `k${place}`);
  return `query ($anchor: U32!, ${names.map((name) => `$${name}: ${type}`).join(", ")}) {
    ${ANCHOR} ${beside} ${names.map((name) => `${name}: ${field} $${name}) { ...Wanted }`).join(" ")}
  }
  fragment Wanted on ${of} { ${fields} }`;
}

/** The node answers a hundred questions by height or id in one request, where a page has 11 blocks. */
export function createLookUp(endpoints: readonly Endpoint[], settings: NodeSettings): LookUp {
  return async <Key, Value>(lookup: Lookup<Key, Value>, keys: readonly Key[], anchored: Anchored) => {
    const values = new Array<Value | undefined>(keys.length).fill(undefined);

    async function askFor(endpoint: Endpoint, places: readonly number[]): Promise<void> {
      const variables = Object.fromEntries(places.map((place, at) => [`k${at}`, lookup.spell(keys[place] as Key)]));
      try {
        const request = { ...anchored, client: endpoint.client };
        const reply = await queryAnchored(printQuery(lookup, places.length), variables, request);
        for (const [at, place] of places.entries()) {
          const json = reply[`k${at}`];
          if (json !== null) values[place] = lookup.parse(asObject(json, "an answer"), keys[place] as Key, reply);
        }
      } catch (error) {
        if (!(error instanceof SourceFailure && error.kind === "too-large" && places.length > 1)) throw error;
        await askFor(endpoint, places.slice(0, places.length >> 1));
        await askFor(endpoint, places.slice(places.length >> 1));
      }
    }

    /** The causes of failure, if it failed. */
    async function askEach(places: readonly number[]): Promise<string[]> {
      const causes: string[] = [];
      for (const endpoint of endpoints.toSorted((a, b) => a.failures - b.failures)) {
        const open = places.filter((place) => values[place] === undefined);
        const startedAt = performance.now();
        if (open.length === 0) break;
        try {
          if (endpoint.closedUntil > startedAt) causes.push(endpoint.cause);
          else await askFor(endpoint, open);
        } catch (error) {
          if (!(error instanceof SourceFailure)) throw error;
          endpoint.failed(error, startedAt);
          causes.push(endpoint.cause);
        }
      }
      return places.some((place) => values[place] === undefined) ? causes : [];
    }

    let next = 0;
    async function work(): Promise<void> {
      while (next < keys.length) {
        const size = Math.min(lookup.perRequest ?? LOOKUPS_PER_REQUEST, keys.length - next);
        const places = Array.from({ length: size }, () => next++);
        for (let round = 1, causes = await askEach(places); causes.length > 0; causes = await askEach(places)) {
          if (round === ROUNDS) {
            next = keys.length;
            throw new Error(causes.join(" "));
          }
          await sleep(backoffMs(round++, settings), undefined, { signal: anchored.signal });
        }
      }
    }
    await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, work));
    return values;
  };
}
