import type { Queryable } from "@forc-index/postgres";
import { escapeText, unescapeText } from "@forc-index/postgres";
import type { IndexerName } from "@forc-index/tables";

export const MAX_LOG_LINES = 10_000;
export const MAX_LOG_LINE_LENGTH = 8000;

export interface LogLine {
  readonly level: "debug" | "info" | "warn" | "error";
  readonly blockHeight: number | null;
  readonly message: string;
}

export interface StoredLogLine extends LogLine {
  readonly id: number;
  readonly deployment: number;
  readonly time: Date;
}

/** Keeps a deployment's newest `MAX_LOG_LINES`. */
export async function appendLogLines(sql: Queryable, deploymentId: number, lines: readonly LogLine[]): Promise<void> {
  const kept = lines.slice(-MAX_LOG_LINES);
  if (kept.length === 0) return;
  const messages = kept.map(({ message }) => escapeText(message.slice(0, MAX_LOG_LINE_LENGTH)));
  await sql`
    with trimmed as (
      delete from forc_index.log_lines where deployment = ${deploymentId} and id <= (
        select id from forc_index.log_lines where deployment = ${deploymentId}
        order by id desc offset ${MAX_LOG_LINES - kept.length} limit 1))
    insert into forc_index.log_lines (deployment, level, block_height, message)
    select ${deploymentId}, * from unnest(
      ${kept.map((line) => line.level)}::text[], ${kept.map((line) => line.blockHeight)}::int[], ${messages}::text[])`;
}

/** Oldest first: those that follow `after`, or without it the newest. */
export async function readLogLines(
  sql: Queryable,
  { namespace, identifier }: IndexerName,
  { after, limit }: { readonly after?: number; readonly limit: number },
): Promise<StoredLogLine[]> {
  const rows = await sql<StoredLogLine[]>`
    select line.id::float, deployment, time, level, block_height as "blockHeight", message
    from forc_index.log_lines line join forc_index.deployments d on d.id = line.deployment
    where namespace = ${namespace} and identifier = ${identifier} and role <> 'retired' and line.id > ${after ?? 0}
    order by line.id ${after === undefined ? sql`desc` : sql`asc`} limit ${limit}`;
  return rows.map((row) => ({ ...row, message: unescapeText(row.message) })).sort((a, b) => a.id - b.id);
}
