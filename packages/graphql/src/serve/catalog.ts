import type { Sql } from "@forc-index/postgres";
import { type ChangeListener, findLiveDeployments, loadBundle, type StoredBundle } from "@forc-index/registry";
import { type Model, servedModel } from "@forc-index/schema";
import { LRUCache } from "lru-cache";
import { buildHasuraSchema } from "../hasura/build-schema.ts";
import { queryError } from "../query-error.ts";
import { buildIndexerSchema, buildNamespaceSchema, type ServedIndexer } from "../schema/build-schema.ts";
import type { Endpoint } from "./documents.ts";
import { DeploymentGoneError } from "./failures.ts";

/** An indexer, or a whole namespace. */
export interface Target {
  readonly namespace: string;
  readonly identifier?: string;
  /** Default: our own. Hasura's is for one indexer. */
  readonly dialect?: "hasura";
  /** Whether the request has a token for the namespace. Without one, private indexers are not served. */
  readonly isMember?: boolean;
}

export interface ServedEndpoint extends Endpoint {
  readonly indexers: readonly ServedIndexer[];
}

/** What is live at each address. The registry is asked again only after it has announced a change. */
export interface Catalog {
  find(target: Target): Promise<ServedEndpoint>;
  /** The `key` that `find` would give, with no schema built. */
  keyOf(target: Target): Promise<string>;
  /** When, by `performance.now()`, the registry last said what is live there. */
  checkedAt(target: Target): Promise<number>;
  /** For a deployment that has been found. */
  isDistributed(deploymentId: number): boolean;
  forget(namespace: string): void;
  close(): void;
}

export interface CatalogOptions {
  readonly sql: Sql;
  readonly listener: ChangeListener;
  readonly modelOf: (bundle: StoredBundle) => Model | Promise<Model>;
  readonly cachedColumns: number;
}

const CACHED_ADDRESSES = 20_000;

type Live = readonly {
  readonly id: number;
  readonly identifier: string;
  readonly isPrivate: boolean;
  readonly checkedAt: number;
}[];

const toKey = ({ identifier, dialect }: Target, live: Live): string =>
  `${dialect ?? (identifier ? "one" : "all")}:${live.map(({ id }) => id).join()}`;

export function createCatalog({ sql, listener, modelOf, cachedColumns }: CatalogOptions): Catalog {
  const addresses = new LRUCache<string, Promise<Live>>({ max: CACHED_ADDRESSES });
  const endpoints = new LRUCache<string, ServedEndpoint>({
    maxSize: cachedColumns,
    sizeCalculation: ({ indexers }) => {
      const tables = indexers.flatMap(({ model }) => model.tables);
      return Math.min(Math.ceil(cachedColumns / 2), 1 + tables.reduce((sum, table) => sum + table.columns.length, 0));
    },
  });
  const distributed = new Set<number>();
  const building = new Map<string, Promise<ServedEndpoint>>();

  function forget(namespace: string | undefined): void {
    for (const address of [...addresses.keys()]) {
      if (namespace === undefined || address.startsWith(`${namespace}/`)) addresses.delete(address);
    }
  }

  async function lookUp({ namespace, identifier }: Target): Promise<Live> {
    const live = await findLiveDeployments(sql, namespace, identifier);
    for (const { id, isDistributed } of live) if (isDistributed) distributed.add(id);
    if (live.length > 0) return live.map((each) => ({ ...each, checkedAt: performance.now() }));
    const what = identifier === undefined ? `in the namespace ${namespace}` : `at ${namespace}/${identifier}`;
    throw queryError("NOT_FOUND", `No indexer is deployed ${what}. Check the URL, or run \`forc index deploy\`.`);
  }

  function findAll(target: Target): Promise<Live> {
    const address = `${target.namespace}/${target.identifier ?? ""}`;
    const known = addresses.get(address);
    if (known) return known;
    const live = lookUp(target);
    addresses.set(address, live);
    // A miss is not kept, or a query sent right after `deploy` could overtake the announcement.
    live.catch(() => addresses.peek(address) === live && addresses.delete(address));
    return live;
  }

  async function findLive(target: Target): Promise<Live> {
    const all = await findAll(target);
    const live = target.isMember ? all : all.filter(({ isPrivate }) => !isPrivate);
    if (live.length > 0) return live;
    const hint = `Send a token for the namespace ${target.namespace}, as "Authorization: Bearer TOKEN".`;
    throw queryError("UNAUTHORIZED", `What is deployed here is private. ${hint}`);
  }

  async function build(key: string, live: Live, { identifier, dialect }: Target): Promise<ServedEndpoint> {
    const indexers: ServedIndexer[] = [];
    for (const deployment of live) {
      const bundle = await loadBundle(sql, deployment.id);
      if (bundle === undefined) throw new DeploymentGoneError();
      indexers.push({
        identifier: deployment.identifier,
        deploymentId: deployment.id,
        model: servedModel(await modelOf(bundle)),
      });
    }
    const buildOne = dialect === "hasura" ? buildHasuraSchema : buildIndexerSchema;
    const schema = await (identifier && indexers[0] ? buildOne(indexers[0]) : buildNamespaceSchema(indexers));
    const endpoint = { key, schema, indexers };
    endpoints.set(key, endpoint);
    return endpoint;
  }

  return {
    async find(target): Promise<ServedEndpoint> {
      const live = await findLive(target);
      const key = toKey(target, live);
      const known = endpoints.get(key) ?? building.get(key);
      if (known) return known;
      const endpoint = build(key, live, target).finally(() => building.delete(key));
      building.set(key, endpoint);
      return endpoint;
    },
    keyOf: async (target) => toKey(target, await findLive(target)),
    checkedAt: async (target) => (await findAll(target))[0]?.checkedAt ?? Infinity,
    isDistributed: (deploymentId) => distributed.has(deploymentId),
    forget,
    close: listener.onRegistryChange(forget),
  };
}
