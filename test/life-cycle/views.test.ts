import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { paying } from "../hosting/tenants.ts";
import { amountsOf, ledger, payment } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock } from "../replay/index.ts";
import { buildAbi } from "../support/abi-builder.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { holdTransaction, shows } from "./sessions.ts";

const withStructs = (structs) => makeBundle(ledger({ abi: buildAbi({ structs, logs: Object.keys(structs) }) }));
const SWAP = '"acme.app"."Swap"';

async function startWithAnalyst(bundle) {
  const { node, platform } = await startService(paying(3));
  await platform.deploy(bundle);
  const analyst = `analyst_${randomBytes(6).toString("hex")}`;
  await platform.sql.unsafe(`create role ${analyst}`);
  const value = async (expression) => (await platform.sql.unsafe(`select ${expression} as value`))[0].value;
  const ownColumns = () =>
    value(
      `array(select attname::text from pg_attribute where attrelid = '${SWAP}'::regclass and attnum > 8 order by attnum)`,
    );
  return { node, platform, analyst, value, ownColumns };
}

test("a reader who holds a view delays the switch, holds up nobody, and loses no view or grant", async () => {
  const { node, platform, analyst, value } = await startWithAnalyst(makeBundle(ledger()));
  await platform.sql.unsafe(`
    create view total as select sum(amount)::int as total from "acme.app"."Paid";
    grant select on "acme.app"."Paid" to ${analyst}`);
  const reader = await holdTransaction(platform.databaseUrl, "table total");

  await platform.upload(makeBundle(ledger({ startBlock: 2 })));
  const problem = expect.stringContaining('a transaction is using "acme.app"."Paid"');
  await shows(platform, "acme/app", [{ id: "1" }, { role: "pending", status: "STALLED", problem }]);
  node.append([makeBlock(4, [payment(4)])]);
  await eventually(async () => expect(await value("(table total)")).toBe(10));
  expect(await amountsOf(platform)).toEqual([1, 2, 3, 4]);

  await reader.end();
  expect(await platform.caughtUp("acme/app")).toMatchObject({ id: "2", status: "LIVE", problem: null });
  expect(await value("(table total)")).toBe(9);
  expect(await value(`has_table_privilege('${analyst}', '"acme.app"."Paid"', 'select')`)).toBe(true);
});

test("grants, comments and options survive any change of columns, and what was revoked stays so", async () => {
  const { platform, analyst, value, ownColumns } = await startWithAnalyst(
    withStructs({ Swap: { a: "u64", b: "u8", c: "bool" } }),
  );
  await platform.sql.unsafe(`
    alter default privileges in schema "acme.app" grant update on tables to ${analyst};
    grant select (b, c) on ${SWAP} to ${analyst} with grant option; grant references on ${SWAP} to public;
    comment on view ${SWAP} is 'it''s ours'; comment on column ${SWAP}.b is 'second';
    alter view ${SWAP} set (security_barrier = true)`);

  await platform.deploy(withStructs({ Swap: { first: "b256", b: "u64", a: "u64" } }));

  expect(await ownColumns()).toEqual(["first", "b", "a"]);
  const may = (column, privilege) =>
    value(`has_column_privilege('${analyst}', '${SWAP}', '${column}', '${privilege}')`);
  expect(await Promise.all([may("b", "select with grant option"), may("a", "references")])).toEqual([true, true]);
  expect(await Promise.all([may("a", "select"), may("a", "update")])).toEqual([false, false]);
  expect(await value(`obj_description('${SWAP}'::regclass) || col_description('${SWAP}'::regclass, 10)`)).toBe(
    "it's ourssecond",
  );
  expect(await value(`(select reloptions from pg_class where oid = '${SWAP}'::regclass)`)).toEqual([
    "security_barrier=true",
  ]);
});

test("a user's objects survive the loss of columns that they do not use, and otherwise the deploy names them", async () => {
  const first = { Swap: { a: "u64", b: "str[2]", c: "u8" }, Fee: { a: "u64" } };
  const { platform, value, ownColumns } = await startWithAnalyst(withStructs(first));
  await platform.sql.unsafe(`
    create view volume as select count(a)::int from ${SWAP};
    create materialized view fees as select count(*) from "acme.app"."Fee";
    create view "acme.app"."Mine" as select 1 as one`);

  await platform.deploy(withStructs({ ...first, Swap: { c: "u64", d: "bool", a: "u64" } }));
  expect(await ownColumns()).toEqual(["a", "#removed 10", "#removed 11", "c", "d"]);
  expect(await value("(table volume)")).toBe(0);

  const { warnings, deployment } = await platform.upload(withStructs({ Swap: { a: "bool" }, Mine: { a: "u8" } }));
  for (const obstacle of [
    `view public.volume uses ${SWAP}."a", to which it gives another type`,
    'materialized view public.fees uses "acme.app"."Fee", which it lacks',
    '"acme.app"."Mine" has the name of one of its tables',
  ]) {
    expect(warnings[0].replaceAll(/view (?!public)/g, "view public.")).toContain(obstacle);
  }
  await shows(platform, "acme/app", [
    { id: "2", status: "LIVE" },
    { status: "STALLED", problem: warnings[0] },
    { id: "1" },
  ]);

  await platform.sql.unsafe(`drop view volume, "acme.app"."Mine"; drop materialized view fees`);
  expect(await platform.caughtUp("acme/app")).toMatchObject({ id: deployment });
  expect(await ownColumns()).toEqual(["a"]);
  expect(await value(`to_regclass('"acme.app"."Fee"')`)).toBeNull();
});

test("an indexer can be deployed again at once after its removal, and keeps its new views", async () => {
  const { platform, value } = await startWithAnalyst(withStructs({ Paid: { other: "bool" }, Fee: { a: "u8" } }));
  await platform.request("DELETE", "/indexers/acme/app");
  await platform.deploy(makeBundle(ledger()));

  await eventually(async () => expect(await value("to_regnamespace('forc_index_1')")).toBeNull());
  expect(await value(`(select sum(amount)::int from "acme.app"."Paid")`)).toBe(6);
  expect(await value(`to_regclass('"acme.app"."Fee"')`)).toBeNull();
});
