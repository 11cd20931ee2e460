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
export { startEmbeddedPostgres } from "./embedded/embedded-postgres.ts";
export { hexToBytes } from "./hex.ts";
export { runAsLeader } from "./leader-election.ts";
export { isLockTimeout, tryWithLock, withoutLockTimeout } from "./locks.ts";
export { bytea, moment, serviceSchema } from "./service-schema.ts";
export { runSideBySide } from "./side-by-side.ts";
export { refreshStatistics } from "./statistics.ts";
export { escapeJson, escapeText, unescapeJson, unescapeText } from "./stored-text.ts";
