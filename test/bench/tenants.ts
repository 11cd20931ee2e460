import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "graphql-sse";
import { expect, onTestFinished, test } from "vitest";
import { ADD_TO_TOTAL, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { LEDGER, ledger, paid, payment, range, succeeding } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeId } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { figure, peakMegabytes, percentile, report, timed } from "./measure.ts";
import { runProgram, startService } from "./stage.ts";

const [HOG, PAST, BLOCKS, HEAP_MB] = [makeId("hog"), 250, 25, 768];
const busyBlock = (height, ...others) =>
  makeBlock(height, [succeeding(...range(1, 80).map((amount) => paid(amount, HOG))), ...others]);

test("tenants: one at every limit, beside another, with the heap capped", async () => {
  const node = await startNode([makeBlock(0), ...range(1, PAST).map((height) => busyBlock(height))]);
  const service = await startService(node.url, undefined, [], undefined, {
    env: { FORC_INDEX_SQL: "true", NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` },
  });
  const hog = (identifier, settings) =>
    makeBundle(ledger({ ids: [HOG], ...settings }), { namespace: "hog", identifier });
  await service.deploy(hog("rows"));
  await service.deploy(withHandlers(makeBundle(ledger({ ids: [LEDGER] })), TOTAL, ADD_TO_TOTAL));

  const [appended, arrived] = [[], []];
  const client = createClient({ url: `${service.url}/api/acme/app` });
  onTestFinished(() => client.dispose());
  const next = ({ data }) => {
    arrived[data.Paid.node.amount] = performance.now();
  };
  client.subscribe(
    { query: "subscription { Paid(fromBlock: 1) { node { amount } } }" },
    { next, error: console.error, complete() {} },
  );
  let height = PAST;
  async function measure(blocks) {
    const [heights, queries] = [range(height + 1, height + blocks), []];
    for (height of heights) {
      node.append([busyBlock(height, payment(height))]);
      appended[height] = performance.now();
      for (const part of range(1, 4)) {
        const query = `{ Paid(first: ${4 * height + part}) { totalCount } }`;
        queries.push(timed(() => service.query("acme/app", query)).then(({ seconds }) => seconds * 1000));
        await sleep(248);
      }
    }
    await eventually(() => expect(heights.filter((each) => !arrived[each])).toEqual([]));
    return [heights.map((each) => arrived[each] - appended[each]), await Promise.all(queries)].map((times) =>
      percentile(times, 0.95),
    );
  }
  await measure(5);
  const alone = await measure(BLOCKS);

  const slow = "on.Paid(() => { for (let turn = 0; turn < 2e6; turn++); });";
  for (const number of range(1, 4))
    await service.upload(withHandlers(hog(`slow${number}`, { startBlock: height }), TOTAL, slow));
  for (const number of range(1, 20)) await service.upload(hog(`backfill${number}`));
  const readers = await runProgram("hog-clients", { url: service.url });
  // Long enough for it to use up its bursts.
  await measure(5);
  const beside = await measure(BLOCKS);
  report("Kinds of its five large reads that were answered meanwhile", String((await readers.ask({})).kindsAnswered));
  // The rest must have been put off, and not be mistakes.
  await eventually(async () => expect(await readers.ask({})).toEqual({ kindsAnswered: 5 }), 25_000);
  readers.stop();
  client.dispose();
  for (const [place, what] of ["Block to subscriber", "A small query"].entries())
    report(
      `${what} at p95, beside a tenant at every limit`,
      `${figure(beside[place] / alone[place])}× (${figure(alone[place])} and ${figure(beside[place])} ms)`,
    );
  report("  Peak memory", `${figure(peakMegabytes(service.pid))} MB`);
  await service.stop();
});
