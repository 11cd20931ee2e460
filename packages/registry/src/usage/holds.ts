import { callLock, type Sql } from "@forc-index/postgres";
import { readNamespaces } from "../accounts/namespace-state.ts";
import { PRUNING_LOCK } from "../deployments/archive-retention.ts";
import { PROGRESS_CHANNEL } from "../deployments/changes.ts";
import { ARCHIVED_TO, DEPLOYMENTS } from "../deployments/cursor.ts";
import { TIP_BLOCKS } from "../deployments/life-cycle.ts";
import { appendLogLines } from "../deployments/log-lines.ts";
import { type DefaultQuotas, handlerHold, reachedQuotas } from "./quotas.ts";

interface Candidate {
  readonly id: number;
  readonly namespace: string;
  readonly usesHandlers: boolean;
  /** Whether it can go on only once history has been fetched for it. */
  readonly needsHistory: boolean;
  /** Why it is held, if it is. */
  readonly hold: string | null;
  /** For one that was deployed to free storage: whether it is still smaller than those that it will replace. */
  readonly isSmaller: boolean | null;
}

const NO_SMALLER = "This deployment has grown as large as those that it replaces, so it would free none.";

async function setHold(sql: Sql, { id, hold: before }: Candidate, hold: string | null): Promise<void> {
  await sql.begin(async (transaction) => {
    await callLock(transaction, "advisory_xact_lock_shared", PRUNING_LOCK);
    const changed = await transaction`
      update forc_index.deployments set state = ${hold ? "held" : "running"}, problem = ${hold}, requested_at = now()
      where id = ${id} and state = ${before ? "held" : "running"} returning pg_notify(${PROGRESS_CHANNEL}, id::text)`;
    if (changed.length === 0) return;
    const message = hold ?? "The namespace is within its quotas again, and indexing goes on.";
    await appendLogLines(transaction, id, [{ level: hold ? "warn" : "info", blockHeight: null, message }]);
  });
}

/** Holds the deployments of namespaces that have used up a quota, and lets the others go. */
export async function enforceQuotas(sql: Sql, defaults: DefaultQuotas): Promise<void> {
  const reached = new Map((await readNamespaces(sql)).map((each) => [each.name, reachedQuotas(each, defaults)]));
  const outOfHistory = [...reached].flatMap(([name, { historyBytesPerDay }]) => (historyBytesPerDay ? name : []));
  const limited = [...reached].flatMap(([name, quotas]) => (Object.keys(quotas).length > 0 ? name : []));
  const candidates = await sql<Candidate[]>`
    select id, namespace, handler_ms > 0 as "usesHandlers", case when state = 'held' then problem end as hold,
      case when namespace = any(${outOfHistory}::text[]) then ${sql.unsafe(ARCHIVED_TO)} is null
        and d.cursor < (select head_height - ${TIP_BLOCKS} from forc_index.chains where id = d.chain) end as "needsHistory",
      case when frees_storage then (
        select sum(case when other.id = d.id then -storage_bytes else storage_bytes end) > 0
        from forc_index.deployments other join forc_index.deployment_usage u on u.deployment = other.id
        where other.namespace = d.namespace and other.identifier = d.identifier and other.role <> 'retired') end as "isSmaller"
    from ${sql.unsafe(DEPLOYMENTS)} d
    where role in ('live', 'pending')
      and (state = 'held' or state = 'running' and namespace = any(${limited}::text[]) and coalesce(d.cursor <= end_block, true))`;
  for (const candidate of candidates) {
    const own = reached.get(candidate.namespace) ?? {};
    const { storageBytes } = own;
    const { isSmaller } = candidate;
    const storage =
      !storageBytes || isSmaller ? null : isSmaller === null ? storageBytes : `${storageBytes} ${NO_SMALLER}`;
    const hold =
      storage ??
      (candidate.usesHandlers ? handlerHold(own) : null) ??
      (candidate.needsHistory ? own.historyBytesPerDay : null) ??
      null;
    if (hold !== candidate.hold) await setHold(sql, candidate, hold);
  }
}
