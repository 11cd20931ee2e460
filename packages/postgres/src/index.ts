export { checkServer } from "./check-server.ts";
export { readConnectionString } from "./connection/connection-string.ts";
export { connectNodePostgres } from "./connection/node-postgres.ts";
export { forgetConnectionVariables } from "./connection/parameters.ts";
export { CopyBuffer, copyInto } from "./copy-buffer.ts";
export {
  type Database,
  openDatabase,
  openPool,
  type Queryable,
  type Registry,
  type RegistryTransaction,
  type Sql,
} from "./database.ts";
export { type EmbeddedPostgres, startEmbeddedPostgres } from "./embedded/embedded-postgres.ts";
export { hexToBytes } from "./hex.ts";
export { runAsLeader } from "./leader-election.ts";
export { checkLockRoom } from "./lock-room.ts";
export { callLock, isLockTimeout, runInTransaction, tryWithLock, withoutLockTimeout } from "./locks.ts";
export { bytea, moment, serviceSchema } from "./service-schema.ts";
export { runSideBySide } from "./side-by-side.ts";
export { refreshStatistics } from "./statistics.ts";
export { escapeJson, escapeText, unescapeJson, unescapeText } from "./stored-text.ts";
