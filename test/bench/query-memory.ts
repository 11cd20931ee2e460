import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { withHandlers } from "../handlers/with-handlers.ts";
import { range } from "../indexing/ledger.ts";
import { figure, peakMegabytes, report } from "./measure.ts";
import { runProgram, startService, workloadBundle } from "./stage.ts";

const CAP_MEGABYTES = 2048;
const DOCS = 200;

/** Posts a query. Gives the start of the reply, and reads the rest only if asked to. */
function post(service, query, { reads }) {
  return new Promise((resolve) => {
    const options = { method: "POST", agent: false, headers: { "content-type": "application/json" } };
    const sent = request(`${service.url}/api/acme/docs`, options, (response) => {
      response.on("error", () => {});
      if (!reads) return resolve(String(response.statusCode));
      response.once("data", (piece) => resolve(/"code":"(\w+)"/.exec(piece.subarray(0, 2000))?.[1] ?? "data"));
    });
    sent.on("error", () => resolve("no reply")).end(JSON.stringify({ query }));
  });
}

const alias = (length) => "a".repeat(length);
const times =
  (count, ...request) =>
  (service) =>
    range(1, count).map(() => post(service, ...request));
const wideEvent = `subscription { Doc(fromBlock: 0, where: { id: { eq: "1" } }) { node { ${range(1, 5).map((n) => `a${n}: body`)} } } }`;
const CASES = {
  "a 250 KB alias": (service) =>
    [
      `{ Swap(first: 2000) { nodes { ${alias(250_000)}: __typename } } }`,
      `{ Swap(first: 2000) { edges { ${alias(250_000)}: cursor } } }`,
      `{ __schema { types { fields { ${alias(250_000)}: name } } } }`,
    ].map((query) => post(service, query, { reads: true })),
  "one query for all": times(1, `{ Doc(first: ${DOCS}) { nodes { body } } }`, { reads: true }),
  // Their filters differ, so they share no rows.
  "11 subscribers who do not read": (service) =>
    range(1, 11).map((n) =>
      post(service, `subscription { Doc(fromBlock: 0, where: { id: { ne: "x${n}" } }) { node { body } } }`, {
        reads: false,
      }),
    ),
  "20 unread replies of 54 MB": times(20, "{ Doc(first: 60) { nodes { body } } }", { reads: false }),
  "200 subscribers who read one event of 4.5 MB": times(200, wideEvent, { reads: true }),
};

test.each(Object.entries(CASES))("query memory: %s", async (name, ask) => {
  const node = await runProgram("workload-node", { height: 50 });
  const service = await startService(node.url, node.pid);
  const entities = "type Doc @entity { id: ID! body: String! }";
  const { schema } = await service.timeDeploy(withHandlers(workloadBundle("docs"), entities, "on.Swap(() => {});"));
  await service.sql`insert into ${service.sql(`${schema}.Doc`)} (_block_height, id, body)
    select 1, n::text, repeat('x', 900000) from generate_series(1, ${DOCS}::integer) n`;
  const count = "{ Doc { totalCount } Swap { totalCount } }";
  expect(await service.query("acme/docs", count)).toEqual({ Doc: { totalCount: DOCS }, Swap: { totalCount: 2000 } });

  const before = peakMegabytes(service.pid);
  let peak = before;
  const watch = setInterval(() => {
    peak = peakMegabytes(service.pid) || peak;
    if (peak > CAP_MEGABYTES) service.stop("SIGKILL");
  }, 20);
  const [replies] = await Promise.all([Promise.all(ask(service)), sleep(15_000)]);
  const isUp = await service.query("acme/docs", count).then(Boolean, () => false);
  clearInterval(watch);
  await service.stop("SIGKILL");
  node.stop();
  const failure = peak > CAP_MEGABYTES ? `stopped at the cap of ${CAP_MEGABYTES} MB` : "a small query then failed";
  const outcome = isUp ? [...new Set(replies)].join(", ") : failure;
  report(`Peak memory with ${name}`, `${figure(peak)} MB, from ${figure(before)} MB (${outcome})`);
  expect(isUp).toBe(true);
});
