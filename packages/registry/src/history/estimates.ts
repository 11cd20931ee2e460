import { readArchivedRanges } from "@forc-index/archive";
import { escapeText, type Queryable } from "@forc-index/postgres";
import { ARCHIVED_TO, DEPLOYMENTS } from "../deployments/cursor.ts";
import { appendLogLines } from "../deployments/log-lines.ts";
import { findGaps } from "./gaps.ts";
import { planHistory, type SourceName, type SourceOffer, warnOfHistory } from "./plan-history.ts";

export interface SyncEstimate {
  readonly deployment: number;
  /** "archive" if nothing is left to fetch for it. */
  readonly source: SourceName | "archive" | null;
  readonly secondsLeft: number | null;
}

/** Replaces those of a network's deployments. */
export async function recordEstimates(
  sql: Queryable,
  network: string,
  estimates: readonly SyncEstimate[],
): Promise<void> {
  await sql`
    with given as (
      select * from json_to_recordset(${JSON.stringify(estimates)}::text::json) given (deployment int, source text, "secondsLeft" real)
    ), gone as (
      delete from forc_index.sync_estimates where network = ${network} and deployment not in (select deployment from given)
    )
    insert into forc_index.sync_estimates (deployment, network, source, seconds_left)
    select deployment, ${network}, source, "secondsLeft" from given
    on conflict (deployment) do update set source = excluded.source, seconds_left = excluded.seconds_left, made_at = now()`;
}

/** It shows as STALLED until its next slice, and each new cause is logged. */
export async function reportMissingBlocks(sql: Queryable, deploymentId: number, cause: string): Promise<void> {
  const changed = await sql`
    update forc_index.deployments set problem = ${escapeText(cause)} where id = (
      select id from forc_index.deployments
      where id = ${deploymentId} and state = 'running' and problem is distinct from ${escapeText(cause)} for no key update skip locked)
    returning id`;
  if (changed.length > 0)
    await appendLogLines(sql, deploymentId, [{ level: "warn", blockHeight: null, message: cause }]);
}

/** What to tell whoever has just deployed, if its history is missing or will be slow. It waits for no follower. */
export async function findHistoryWarning(sql: Queryable, deploymentId: number): Promise<string | undefined> {
  const [found] = await sql<{ chain: number; from: number; to: number; sources: SourceOffer[]; names: boolean }[]>`
    select d.chain, coalesce(${sql.unsafe(ARCHIVED_TO)} + 1, d.cursor) as from, least(d.end_block, head_height) as to, sources,
      exists (select from forc_index.deployment_contracts where deployment = d.id)
        and (not reads_every_block or d.cursor = start_block) as names
    from (
      select id, d.cursor, start_block, end_block, reads_every_block, coalesce(d.chain, n.chain) as chain, sources
      from ${sql.unsafe(DEPLOYMENTS)} d join forc_index.networks n on n.name = d.network where id = ${deploymentId}) d
    join forc_index.chains c on c.id = d.chain where sources is not null`;
  if (!found) return undefined;
  const needs = found.names ? "contracts" : "blocks";
  const gaps = findGaps(found, await readArchivedRanges(sql, found.chain));
  return warnOfHistory(
    gaps.flatMap((gap) => planHistory(found.sources, gap, needs)),
    needs,
  );
}
