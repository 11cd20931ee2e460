/** What one client or one tenant may ask of a process. docs/reference/graphql.md explains each. */
export interface QueryLimits {
  /** Rows in a page when neither `first` nor `last` is given. */
  readonly defaultPageSize: number;
  readonly maxPageSize: number;
  readonly maxOffset: number;
  /** Levels of fields in a selection. */
  readonly maxDepth: number;
  /** Fields in a query, with its fragments written out. */
  readonly maxFields: number;
  /** Characters in an alias, or in the name of an operation, a fragment or a variable. */
  readonly maxNameLength: number;
  /** Keys in one `where`, at all levels. */
  readonly maxConditions: number;
  /** The values that a reply could hold, with more for each SQL statement and for large arguments. */
  readonly maxCost: number;
  readonly maxBodyBytes: number;
  /** The JSON of one reply, or of one event of a subscription. */
  readonly maxReplyBytes: number;
  /** The rows and replies that are in memory at once, for all clients together. */
  readonly memoryBytes: number;
  /** How long a client has to read a reply or an event, after which it is disconnected if others need the memory. */
  readonly sendTimeoutMs: number;
  /** The pool given to the routes must be opened with this as its `statement_timeout`. */
  readonly statementTimeoutMs: number;
  /** The size of that pool. */
  readonly connections: number;
  readonly connectionsPerNamespace: number;
  /** How long a request may wait for one of its namespace's connections, or for memory. */
  readonly queueTimeoutMs: number;
  /** How long `waitForHeight` waits. */
  readonly heightTimeoutMs: number;
  /** Requests a second. A burst may spend `burstSeconds` of either at once. */
  readonly requestsPerClient: number;
  readonly requestsPerNamespace: number;
  readonly burstSeconds: number;
  /** Of one namespace's large replies, while other namespaces are being read too. */
  readonly bytesPerSecond: number;
  /** Open at once. A request that waits for a height counts as one. */
  readonly subscriptionsPerClient: number;
  readonly subscriptionsPerNamespace: number;
  /** Of the schemas that are kept built, at about 3 KB each. The built-in tables have about 90. */
  readonly cachedColumns: number;
  /** How many proxies in front of the service append to X-Forwarded-For. With none, the header is ignored. */
  readonly trustedProxies: number;
}

export const defaultQueryLimits: QueryLimits = {
  defaultPageSize: 100,
  maxPageSize: 10_000,
  maxOffset: 1_000_000,
  maxDepth: 40,
  maxFields: 5000,
  maxNameLength: 256,
  maxConditions: 2000,
  maxCost: 1_000_000,
  maxBodyBytes: 1024 * 1024,
  maxReplyBytes: 64 * 1024 * 1024,
  memoryBytes: 256 * 1024 * 1024,
  sendTimeoutMs: 5000,
  statementTimeoutMs: 15_000,
  connections: 12,
  connectionsPerNamespace: 4,
  queueTimeoutMs: 15_000,
  heightTimeoutMs: 20_000,
  requestsPerClient: 500,
  requestsPerNamespace: 5000,
  burstSeconds: 10,
  bytesPerSecond: 8 * 1024 * 1024,
  subscriptionsPerClient: 250,
  subscriptionsPerNamespace: 5000,
  cachedColumns: 200_000,
  trustedProxies: 0,
};

/** Whoever allows larger replies needs the memory for them, unless they say otherwise. */
export function withDefaultLimits(given: Partial<QueryLimits> = {}): QueryLimits {
  const memoryBytes = Math.max(defaultQueryLimits.memoryBytes, 4 * (given.maxReplyBytes ?? 0));
  return { ...defaultQueryLimits, memoryBytes, ...given };
}
