import { dropDeployment } from "@forc-index/registry";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { hash, startPlatform } from "./service.ts";
import { swap, swapsIn } from "./swaps.ts";

let platform;
let server;
let other;
beforeAll(async () => {
  platform = await startPlatform();
  await (await platform.deploy("acme/amm", [swap])).commit(1, swapsIn(1, 1, 4));
  other = await platform.deploy("rival/amm", [swap]);
  server = await platform.startServer({
    servesSql: true,
    limits: { connections: 1, statementTimeoutMs: 2000, maxReplyBytes: 100_000 },
  });
});
afterAll(() => platform.close());

const select = (text, path = "acme/amm") => server.query(`sql/${path}`, text);

test("a select gives rows, with amounts and hex as GraphQL has them", async () => {
  expect(
    await select(
      `select amount, _tx_id, memo, _block_height + 0.5 as "a ""b" from "Swap" order by 1 desc limit 1; -- the last`,
    ),
  ).toEqual([{ amount: "4", _tx_id: hash(1001), memo: null, 'a "b': "1.5" }]);
  const report = `with days as (
      select date_trunc('day', _timestamp - interval '1 day') as day, sum(amount) as total, json_agg(amount order by amount) as each
      from "acme.amm"."Swap" where _timestamp < now() and amount in (1, 2, 3) group by 1)
    select to_char(day, 'YYYY-MM-DD') || '!' || 1 as day, total, each, rank() over (order by total)::int from days`;
  expect(await select(report)).toEqual([{ day: "2023-11-13!1", total: "6", each: [1, 2, 3], rank: 1 }]);
});

test.for([
  [`select * from "rival.amm"."Swap"`, /permission denied/],
  ["select * from forc_index.tokens", /permission denied/],
  ["select relname::text from pg_class", /cannot read pg_class/],
  ["select (select count(*) from pg_stat_activity)", /cannot read pg_stat_activity/],
  ["select count(*) from information_schema.columns", /cannot read columns/],
  ["select set_config('role', 'none', false)", /cannot call set_config/],
  ["select (1::bigint).pg_advisory_lock::text", /cannot call pg_advisory_lock/],
  ["select query_to_xml('select 1', true, true, '')", /cannot call query_to_xml/],
  ["select format_type(16384, 0)", /cannot call format_type/],
  ["select 16384::regclass::text", /cannot use the type regclass/],
  ["select ('{1}'::text::regrole[])::text", /cannot use the type _?regrole/],
  ["select (null::pg_type)::text", /cannot use the type pg_type/],
  ['select 1; delete from "Swap"', /multiple commands/],
  ['with gone as (delete from "Swap" returning 1) select * from gone', /data-modifying/],
  ['select * from "Swap" for update', /read-only|permission denied/],
  ['delete from "Swap"', /syntax error/],
  ["select * from swap", /only in quotes/],
  ["select generate_series(1, 100000000)", /larger than 100000 bytes/],
  ["with recursive r(n) as (select 1 union all select n from r) select count(*) from r", /TIMEOUT/],
])("%s is refused, and leaves the session as it was", async ([text, cause]) => {
  expect(await server.refusal("sql/acme/amm", text)).toMatch(cause);
  expect(await server.query("rival/amm", "{ Swap { totalCount } }")).toEqual({ Swap: { totalCount: 0 } });
});

test("a slow query does not hold off a new deployment, whose views can then be read", async () => {
  await (await platform.deploy("acme/busy", [swap])).commit(1, swapsIn(1, 1, 1));
  const next = await platform.deploy("acme/busy", [
    swap,
    { ...swap, name: "Trade", sqlName: "Trade", typeName: "Trade" },
  ]);
  await next.commit(1, {});
  const patient = await platform.startServer({ servesSql: true });
  const slow = patient.refusal(
    "sql/acme/busy",
    'with recursive r as (select amount from "Swap" union all select * from r) select count(*) from r',
  );
  await vi.waitFor(async () => {
    const running =
      await platform.sql`select from pg_stat_activity where datname = current_database() and query like '%row_to_json%' and xact_start < now() - interval '0.6 s'`;
    expect(running).toHaveLength(1);
  }, 30_000);
  await next.promote();
  expect(await slow).toMatch(/UNAVAILABLE.*goes live/);
  expect(await select('select count(*) from "Trade"', "acme/busy")).toEqual([{ count: "0" }]);
});

test("it is off by default, and an indexer's role goes with it", async () => {
  expect(await (await platform.startServer()).refusal("sql/acme/amm", "select 1")).toMatch(
    /NOT_FOUND.*FORC_INDEX_SQL=true/,
  );
  const countRoles = async () =>
    (
      await platform.sql`select from pg_roles, pg_database where datname = current_database() and rolname like '%\\_' || pg_database.oid`
    ).length;
  const before = await countRoles();
  await select("select 1", "rival/amm");
  expect(await countRoles()).toBe(before + 1);
  await other.remove();
  await dropDeployment(platform.sql, { id: other.id, namespace: "rival", identifier: "amm" });
  expect(await countRoles()).toBe(before);
});
