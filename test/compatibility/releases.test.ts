import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startReplayNode } from "../replay/index.ts";
import { cliPath } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { eventually } from "../support/service-client.ts";
import { listReleases, readFixture } from "./fixture.ts";
import { install } from "./installation.ts";
import { readSurface } from "./surface.ts";

// The tests of one release run in order, on one database.
describe.each(listReleases())("what release %s stored", (release) => {
  const { dump, recording, surface } = readFixture(release);
  let database;
  let node;
  let today;

  beforeAll(async () => {
    database = await createEmptyDatabase();
    node = await startReplayNode({ blocks: recording.blocks, height: recording.height });
    today = await install({ command: cliPath(), databaseUrl: database.url, nodeUrl: node.url });
    await today.sql.unsafe(`${dump}; reset all`);
    await today.start("api");
    today.writeFiles({ ...recording.files, [today.tokenPath("user")]: recording.tokenFile });
  });

  afterAll(async () => {
    await Promise.all([today?.close(), node?.close()]);
    await database?.drop();
  });

  /** A reply may have gained keys, but a list has just the elements that it had. */
  async function expectReplies(exchanges) {
    for (const { request, reply } of exchanges) {
      const asked = JSON.stringify(request).slice(0, 400);
      expect(await today.ask(request), asked).toMatchObject(reply);
    }
  }

  test("opens, and gives the same replies and digests before any worker has run", () =>
    expectReplies(recording.stored));

  test("a worker starts, and drops the deployment that was removed", async () => {
    const tables = () => today.sql`select from pg_tables where tablename = ${recording.retiredTable}`;
    expect(await tables()).toHaveLength(1);
    await today.start("worker");
    await eventually(async () => expect(await tables()).toHaveLength(0));
  });

  test.each(recording.stages.map((stage) => [stage.name, stage]))("%s", async (_, { height, actions, exchanges }) => {
    await expectReplies(actions);
    node.setHeight(height);
    // The first is the list of indexers, with their heights and statuses.
    await eventually(() => expectReplies(exchanges.slice(0, 1)), 60_000);
    await expectReplies(exchanges);
  });

  test("its routes, commands, flags, variables, metrics and exports are all still there", async () => {
    const present = await readSurface(today, process.cwd());
    const lost = Object.entries(surface).flatMap(([kind, names]) =>
      names.filter((name) => !present[kind].includes(name)),
    );
    expect(lost).toEqual([]);
  });
});
