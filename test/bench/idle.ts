import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeId } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { figure, report } from "./measure.ts";
import { startService } from "./stage.ts";

const DEPLOYMENTS = 1000;
/** A minute, so that each of upkeep's rounds falls within it. */
const [WARM_UP_BLOCKS, BLOCKS] = [10, 60];

test("idle: what a block costs with one idle deployment, and with 1,000", async () => {
  const node = await startNode([makeBlock(0)]);
  const service = await startService(node.url);
  const { sql } = service;
  const contractOf = (number) => makeId(`contract ${number}`);
  const nameOf = (number) => ({ namespace: `team${number % 250}`, identifier: `app${number}` });
  let [height, deployed] = [0, 0];

  async function addBlocks(count) {
    for (let left = count; left > 0; left--) {
      node.append([makeBlock(++height, [payment(1, makeId("stranger"))])]);
      await sleep(1000);
    }
    await service.caughtUp("team1/app1", height);
  }

  async function measure(count) {
    while (deployed < count)
      await service.upload(makeBundle(ledger({ ids: [contractOf(++deployed)] }), nameOf(deployed)));
    for (const id of range(1, count)) await service.untilCaughtUp(id);
    // What the deploys left for upkeep and autovacuum is no cost of a block.
    await eventually(async () => {
      const unmeasured = await sql`
        select from forc_index.deployments d join forc_index.deployment_usage u on u.deployment = d.id
        where measured_state is distinct from md5(concat_ws(' ', row_counts, built_revision, handler_ms))`;
      expect(unmeasured).toEqual([]);
    }, 600_000);
    await sql`vacuum analyze`;
    await sql`checkpoint`;
    // After a checkpoint each page that changes is logged whole, once.
    await addBlocks(WARM_UP_BLOCKS);
    const [{ start }] = await sql`select pg_current_wal_insert_lsn()::text as start`;
    const { cpu } = await service.withCpu(() => addBlocks(BLOCKS).then(() => ({})), { checkpoint: false });
    const [{ bytes }] = await sql`select (pg_current_wal_insert_lsn() - ${start}::text::pg_lsn)::float as bytes`;
    const perBlock = (seconds) => `${figure((1000 * seconds) / BLOCKS)} ms`;
    report(
      `A block with ${count} idle`,
      `${figure(bytes / BLOCKS)} bytes of WAL; CPU: service ${perBlock(cpu.service)}, postgres ${perBlock(cpu.postgres)}`,
    );
    return bytes;
  }

  const [alone, many] = [await measure(1), await measure(DEPLOYMENTS)];
  node.append([makeBlock(++height, [payment(7, contractOf(DEPLOYMENTS))])]);
  await eventually(async () => expect(await amountsOf(service, `team0/app${DEPLOYMENTS}`)).toEqual([7]));
  report(`WAL for each block, ${DEPLOYMENTS} idle deployments against 1`, `${figure(many / alone)}×`);
  await service.stop();
});
