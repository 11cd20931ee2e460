import { expect, onTestFinished, test } from "vitest";
import { createTestDatabase } from "../../../test/support/database.ts";
import { runSideBySide } from "./side-by-side.ts";

async function prepare(connections) {
  const { sql, close } = await createTestDatabase({ connections });
  onTestFinished(close);
  await sql`create table runs (number int, backend int default pg_backend_pid())`;
  return { sql, own: await sql.reserve() };
}
const slow = (number) => `insert into runs select ${number} from pg_sleep(0.05)`;
const numbers = Array.from({ length: 40 }, (_, number) => number);

test.for([
  [2, 1],
  [10, 3],
])("a pool of %i runs each statement once, on at most %i connections", async ([connections, most]) => {
  const { sql, own } = await prepare(connections);
  await runSideBySide(sql, own, numbers.map(slow));
  const runs = await own`select * from runs order by number`;
  own.release();

  expect(runs.map(({ number }) => number)).toEqual(numbers);
  const used = new Set(runs.map(({ backend }) => backend)).size;
  expect(used).toBeLessThanOrEqual(most);
  expect(used > 1).toBe(most > 1);
});

test("it ends though the pool has no connection left, and throws a statement's error", async () => {
  const { sql, own } = await prepare(5);
  const others = await Promise.all([1, 2, 3, 4].map(() => sql.reserve()));
  await runSideBySide(sql, own, [slow(1), slow(2)]);
  await expect(runSideBySide(sql, own, ["select 1 / 0", slow(3)])).rejects.toThrow("division by zero");

  expect(await own`select count(*)::int from runs`).toEqual([{ count: 2 }]);
  for (const connection of [own, ...others]) connection.release();
});
