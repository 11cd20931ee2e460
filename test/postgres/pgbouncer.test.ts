import { checkServer } from "@forc-index/postgres";
import { expect, test } from "vitest";
import { describeUnless } from "../support/skip.ts";
import { createPlainRole, expectRefusal, expectToIndex, lacking, startPgbouncer, temporaryPool } from "./servers.ts";

describeUnless(lacking("pgbouncer"))("behind pgbouncer", () => {
  test("session mode works, and queries keep their time limit", async () => {
    const { url, admin } = await createPlainRole();
    const service = await expectToIndex({
      DATABASE_URL: await startPgbouncer(url, { pool_mode: "session", default_pool_size: 70 }),
      FORC_INDEX_QUERY_STATEMENT_TIMEOUT_MS: "1000",
    });
    expect(service.output.stderr).not.toContain("pool_size");

    await admin.begin(async (locker) => {
      await locker`lock table "acme.app"."Paid"`;
      await expect(service.query("acme/app", "{ Paid { totalCount } }")).rejects.toThrow(/1000 ms|too long|time/i);
    });
  });

  test("a pool's read-only mode is in force, and does not pass to the server's next client", async () => {
    const url = await startPgbouncer((await createPlainRole()).url, { default_pool_size: 1, server_reset_query: "" });
    const reader = temporaryPool(url, { settings: { default_transaction_read_only: true } });
    await expect(reader`create schema mine`).rejects.toMatchObject({ code: "25006" });
    await reader.end();
    expect((await temporaryPool(url)`create schema mine`).command).toBe("CREATE SCHEMA");
  });

  test("a role's short time limits are not taken for a pooler's mode, and do not hide it", async () => {
    const { url, role, admin } = await createPlainRole();
    await admin.unsafe(`alter role ${role} set idle_in_transaction_session_timeout = 1`);
    expect(await checkServer(await startPgbouncer(url), 2)).toEqual([]);
    await expect(checkServer(await startPgbouncer(url, { pool_mode: "transaction" }), 2)).rejects.toThrow(
      "transaction mode",
    );
  });

  test("a pool that is too small is named", async () => {
    const url = await startPgbouncer((await createPlainRole()).url, { default_pool_size: 4 });
    expect(await checkServer(url, 4)).toEqual([]);
    expect(await checkServer(url, 5)).toEqual([expect.stringMatching(/gave 4\. Raise its pool_size/)]);
  });

  test.each(["transaction", "statement"])("start refuses %s mode", async (mode) => {
    const url = await startPgbouncer((await createPlainRole()).url, { pool_mode: mode });
    await expectRefusal({ DATABASE_URL: url }, new RegExp(`in ${mode} mode.*pool_mode`, "s"));
  });

  test.each([1, 2, 3, 8].flatMap((size) => [0, 1].map((roundRobin) => [size, roundRobin])))(
    "transaction mode is always noticed, with %i servers and server_round_robin = %i, idle or busy",
    async (size, roundRobin) => {
      const settings = { pool_mode: "transaction", default_pool_size: size, server_round_robin: roundRobin };
      const url = await startPgbouncer((await createPlainRole()).url, settings);
      const others = temporaryPool(url, { connections: size, settings: false });
      const traffic = (statements) =>
        Promise.all(Array.from({ length: statements }, () => others.unsafe("select pg_sleep(0.003)")));
      await traffic(4 * size);
      for (let attempt = 0; attempt < 6; attempt++) {
        const busy = traffic(attempt % 2 ? 10 * size : 0);
        await expect(checkServer(url, 1)).rejects.toThrow("transaction mode");
        await busy;
      }
    },
  );
});
