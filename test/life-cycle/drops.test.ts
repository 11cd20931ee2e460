import { expect, test } from "vitest";
import { paying } from "../hosting/tenants.ts";
import { ledger, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { buildAbi } from "../support/abi-builder.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { holdTransaction } from "./sessions.ts";

const remaining = async ({ sql }) =>
  (await sql`select nspname from pg_namespace where nspname ~ '^forc_index_\\d|\\.' order by 1`).map(
    ({ nspname }) => nspname,
  );

test("a deployment of 407 tables goes in steps that each take few locks", async () => {
  const { platform } = await startService(paying(1));
  const structs = Object.fromEntries(range(1, 400).map((number) => [`Event${number}`, { amount: "u64" }]));
  await platform.deploy(makeBundle(ledger({ abi: buildAbi({ structs, logs: Object.keys(structs) }) })));
  // The tests' Postgres has room for more locks than a default one, so count them.
  await platform.sql.unsafe(`
    create table lock_counts (locks int);
    create function count_locks() returns event_trigger language plpgsql as $$
      begin insert into public.lock_counts select count(*) from pg_locks where pid = pg_backend_pid(); end $$;
    create event trigger count_locks on sql_drop execute function count_locks()`);

  await platform.request("DELETE", "/indexers/acme/app");

  await eventually(async () => expect(await remaining(platform)).toEqual([]));
  const [{ most }] = await platform.sql`select max(locks) as most from lock_counts`;
  expect(most).toBeGreaterThan(0);
  expect(most).toBeLessThan(500);
});

test("a drop that waits for a reader, or that fails, holds up no other", async () => {
  const { platform } = await startService(paying(1));
  const names = ["read", "failing", "free"];
  for (const identifier of names) await platform.deploy(makeBundle(ledger(), { identifier }));
  const reader = await holdTransaction(platform.databaseUrl, 'table "acme.read"."Paid"');
  await platform.sql.unsafe(`
    create function refuse() returns event_trigger language plpgsql as $$ begin
      if exists (select from pg_event_trigger_dropped_objects() where schema_name = 'forc_index_2') then raise exception 'no'; end if;
    end $$;
    create event trigger refuse on sql_drop execute function refuse()`);

  for (const name of names) expect((await platform.request("DELETE", `/indexers/acme/${name}`)).status).toBe(204);
  await eventually(async () =>
    expect(await remaining(platform)).toEqual(["acme.failing", "acme.read", "forc_index_1", "forc_index_2"]),
  );

  await Promise.all([reader.end(), platform.sql`drop event trigger refuse`]);
  await eventually(async () => expect(await platform.sql`select from forc_index.deployments`).toEqual([]));
  expect(await remaining(platform)).toEqual([]);
});
