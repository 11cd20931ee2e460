import { expect, test } from "vitest";
import { entityRows, withHandlers } from "../handlers/with-handlers.ts";
import { paying } from "../hosting/tenants.ts";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { holdTransaction, shows, untilWaiting } from "./sessions.ts";

const indexed = (namespace) => makeBundle(ledger(), { namespace, indexes: ["Paid.amount"] });
const validIndexes = async ({ sql }, id, pattern) =>
  (
    await sql`
      select from pg_index join pg_class on oid = indexrelid
      where relnamespace = ${`forc_index_${id}`}::text::regnamespace and indisvalid and relname ~ ${pattern}`
  ).length;

test("while an old snapshot keeps new indexes waiting, all indexers follow the tip and new ones go live", async () => {
  const { node, platform } = await startService(paying(3), { worker: { backfills: 1 } });
  const teams = ["one", "two", "three"];
  const ids = [];
  for (const namespace of teams) ids.push((await platform.deploy(makeBundle(ledger(), { namespace }))).deployment);
  const dump = await holdTransaction(platform.databaseUrl, ...ids.map((id) => `table forc_index_${id}."Paid"`));

  for (const namespace of teams) await platform.upload(indexed(namespace));
  await untilWaiting(platform.sql, "^create index concurrently", 2);
  await platform.deploy(makeBundle(ledger(), { namespace: "newcomer" }));
  for (const height of range(4, 6)) {
    node.append([makeBlock(height, [payment(height)])]);
    for (const team of teams)
      await shows(platform, `${team}/app`, [{ status: "LIVE", indexedHeight: height, caughtUp: false }]);
  }
  expect(await validIndexes(platform, ids[0], "amount")).toBe(0);

  await dump.end();
  for (const [place, team] of teams.entries()) {
    await platform.caughtUp(`${team}/app`);
    expect(await validIndexes(platform, ids[place], "amount")).toBe(1);
    expect(await amountsOf(platform, `${team}/app`)).toEqual(range(1, 6));
  }
});

test("locked tables hold up only their own indexers, which say so", async () => {
  const { node, platform } = await startService(paying(3));
  // More than there are places at the tip, and for index updates.
  const locked = range(1, 5).map((number) => `locked${number}`);
  const tables = [];
  for (const namespace of [...locked, "free"]) {
    tables.push(`forc_index_${(await platform.deploy(makeBundle(ledger(), { namespace }))).deployment}."Paid"`);
  }
  // With no snapshot, which index builds would rightly wait for.
  const holder = await platform.sql.reserve();
  await holder.unsafe(`begin; lock ${tables.slice(0, -1).join()} in exclusive mode`);

  for (const namespace of [...locked, "free"]) await platform.upload(indexed(namespace));
  node.append([makeBlock(4, [payment(4)])]);
  await platform.caughtUp("free/app", 4);
  await shows(platform, "locked1/app", [
    { status: "STALLED", problem: expect.stringContaining("lock"), indexedHeight: 3 },
  ]);

  await holder`commit`;
  holder.release();
  for (const namespace of locked)
    expect(await platform.caughtUp(`${namespace}/app`, 4)).toMatchObject({ status: "LIVE" });
});

test("a first build whose tables are locked holds up no other job", async () => {
  const { platform } = await startService(paying(3));
  let holder;
  await platform.restartWorker(async () => {
    await platform.upload(makeBundle(ledger({ startBlock: 9 }), { namespace: "locked" }));
    holder = await holdTransaction(platform.databaseUrl, 'lock forc_index_1."Paid"');
  });
  await platform.deploy(makeBundle(ledger()));
  await shows(platform, "locked/app", [{ status: "STALLED", problem: expect.stringContaining("lock") }]);

  await holder.end();
  expect(await platform.caughtUp("locked/app")).toMatchObject({ problem: null });
});

test("builds that keep failing say why, hold up no other, and leave their indexers following", async () => {
  const { node, platform } = await startService(paying(3));
  const broken = ["one", "two", "three"];
  await platform.restartWorker(async () => {
    await platform.sql.unsafe(`
      create function refuse() returns event_trigger language plpgsql as $$ begin
        if exists (select from pg_event_trigger_ddl_commands() where schema_name ~ '^forc_index_[123]$' and object_identity ~ 'ix#')
        then raise exception 'disk full'; end if;
      end $$;
      create event trigger refuse on ddl_command_end execute function refuse()`);
    for (const namespace of [...broken, "sound"]) await platform.upload(makeBundle(ledger(), { namespace }));
  });
  await platform.caughtUp("sound/app");
  node.append([makeBlock(4, [payment(4)])]);
  await shows(platform, "one/app", [
    { status: "STALLED", problem: expect.stringContaining("disk full"), indexedHeight: 4 },
  ]);

  await platform.sql`drop event trigger refuse`;
  for (const namespace of broken) expect(await platform.caughtUp(`${namespace}/app`)).toMatchObject({ problem: null });
});

test("an index that a handler's search needs on a large table is built by a job", async () => {
  const { node, platform } = await startService(paying(1));
  const source = `on.Paid(({ event }) => {
    const found = event.amount > 1n ? Note.findMany(Note.amount.eq(7n)).length : 0;
    Note.save({ id: String(event.amount), amount: BigInt(found) });
  });`;
  const bundle = withHandlers(makeBundle(ledger()), "type Note @entity { id: ID! amount: U64! }", source);
  const { deployment } = await platform.deploy(bundle);
  await platform.restartWorker(() =>
    platform.sql.unsafe(`
      insert into forc_index_${deployment}."Note" select 1, 'filler ' || repeat('x', 400) || n, n from generate_series(1, 20000) n;
      create table asked (index jsonb);
      create function note() returns trigger language plpgsql as $$
        begin insert into public.asked values (new.search_index); return null; end $$;
      create trigger note after update of search_index on forc_index.deployments
        for each row when (new.search_index is not null) execute function note()`),
  );

  node.append([makeBlock(2, [payment(2)])]);
  await platform.caughtUp("acme/app", 2);
  expect((await entityRows(platform, "Note", "id, amount::int")).slice(0, 2)).toEqual([
    { id: "1", amount: 0 },
    { id: "2", amount: 1 },
  ]);
  expect(await platform.sql`table asked`).toEqual([{ index: { table: "Note", column: "amount" } }]);
  await eventually(async () => expect(await validIndexes(platform, deployment, "^find#")).toBe(1));
});
