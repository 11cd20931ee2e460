import { readFileSync } from "node:fs";
import { openPool } from "@forc-index/postgres";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "../../../test/support/database.ts";
import { readBlockHeaders } from "./reading.ts";
import { appendSegments, Segment } from "./segment.ts";

const MIGRATIONS = new URL("../../registry/migrations/", import.meta.url);
const BORDER = 2 ** 22;

function segmentOf(from, to) {
  const segment = new Segment();
  for (let height = from; height <= to; height++)
    segment.add({ height, id: `0x${"ab".repeat(32)}`, time: height, transactions: [] });
  return segment.pack(1);
}

test("an archive from before partitions keeps its rows, and grows into new ones while a dump reads it", async () => {
  const database = await createEmptyDatabase();
  const sql = openPool(database.url, { connections: 2, settings: { lock_timeout: 5000 } });
  onTestFinished(() => sql.end().then(database.drop));
  const { entries } = JSON.parse(readFileSync(new URL("meta/_journal.json", MIGRATIONS), "utf8"));
  for (const { tag } of entries) {
    if (tag.includes("partition")) {
      const { from, to, size, headers } = segmentOf(3 * BORDER - 4, 3 * BORDER - 3);
      await sql`insert into forc_index.networks (name, position, origins) values ('local', 0, '{}')`;
      await sql`insert into forc_index.chains (network, fuel_chain_id, head_height, head_id) values ('local', '0', 0, '')`;
      await sql`insert into forc_index.archive_ranges values (1, ${from}, ${to})`;
      await sql`insert into forc_index.archive_segments values (1, ${from}, ${to}, ${size}, ${headers})`;
    }
    await sql.unsafe(readFileSync(new URL(`${tag}.sql`, MIGRATIONS), "utf8"));
  }

  await sql.begin(async (dump) => {
    await dump`lock forc_index.archive_segments, forc_index.archive_chunks in access share mode`;
    await appendSegments(sql, 1, [segmentOf(3 * BORDER - 2, 3 * BORDER - 1), segmentOf(3 * BORDER, 3 * BORDER + 1)]);
    for (const height of [5, 2 ** 31 - 2]) await appendSegments(sql, 1, [segmentOf(height, height)]);
  });
  const headers = await readBlockHeaders(sql, 1, { from: 3 * BORDER - 4, to: 3 * BORDER + 1 });
  expect(headers.map(({ time }) => time - 3 * BORDER)).toEqual([-4, -3, -2, -1, 0, 1]);
  const placed =
    await sql`select substring(tableoid::regclass::text from '\\d+$')::int as number from forc_index.archive_segments order by to_block`;
  expect(placed.map(({ number }) => number)).toEqual([2, 2, 2, 3, 511]);
});
