import { ADD_TO_TOTAL, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { encode, failing, LEDGER, ledger, paid, payment, range, succeeding } from "../indexing/ledger.ts";
import {
  burnReceipt,
  callReceipt,
  logDataReceipt,
  makeChain,
  makeId,
  messageOutReceipt,
  mintReceipt,
  returnDataReceipt,
  revertReceipt,
  transferOutReceipt,
  transferReceipt,
} from "../replay/index.ts";
import { sealChain } from "../replay/seal-chain.ts";
import { makeBundle } from "../support/service-client.ts";
import { seededRandom } from "./seeded-random.ts";

export const HEIGHT = 240;
const [OTHER, RARE, USER] = ["other", "rare", "user"].map(makeId);
/** Its indexer is idle in between. */
const RARE_BLOCKS = [70, 214, 233, 238];

/** A chain with quiet, busy and dense blocks, and by height the sum of the payments to LEDGER that took effect. */
export function makeScenario() {
  const random = seededRandom("scenario");
  let sum = 0;
  const counted = (amount) => {
    sum += amount;
    return amount;
  };
  const inLedger = (...receipts) =>
    succeeding(callReceipt({ to: LEDGER }), ...receipts, returnDataReceipt({ id: LEDGER }));
  const kinds = [
    (amount) => payment(counted(amount)),
    (amount) => payment(amount, OTHER),
    (amount) => inLedger(paid(counted(amount)), paid(counted(amount))),
    (amount) => inLedger(mintReceipt({ id: LEDGER, amount }), transferOutReceipt({ id: LEDGER, to: USER, amount })),
    (amount) =>
      inLedger(burnReceipt({ id: LEDGER, amount }), messageOutReceipt({ sender: LEDGER, recipient: USER, amount })),
    (amount) =>
      inLedger(
        transferReceipt({ id: LEDGER, to: OTHER, amount }),
        logDataReceipt({ id: LEDGER, logId: 1, data: encode(amount) }),
      ),
    (amount) =>
      failing(
        callReceipt({ to: LEDGER }),
        paid(amount),
        mintReceipt({ id: LEDGER, amount }),
        revertReceipt({ id: LEDGER, code: amount }),
      ),
  ];
  function transactionsAt(height) {
    if (RARE_BLOCKS.includes(height)) return [payment(height, RARE)];
    if (height % 60 === 30) return [inLedger(...range(1, 600).map((amount) => paid(counted(amount))))];
    return range(1, random(4)).map(() => kinds[random(kinds.length)](1 + random(1000)));
  }
  const sums = [0];
  const blocks = range(1, HEIGHT).map((height) => {
    const transactions = transactionsAt(height);
    sums.push(sum);
    return transactions;
  });
  return { blocks: sealChain(makeChain(blocks)), sums };
}

export const app = makeBundle(ledger());
export const lateApp = makeBundle(ledger({ startBlock: 120 }));
export const explorer = makeBundle(ledger({ ids: "*", startBlock: 100 }), { namespace: "explorer" });
export const total = withHandlers(makeBundle(ledger(), { identifier: "total" }), TOTAL, ADD_TO_TOTAL);
export const bundles = [
  app,
  makeBundle(ledger({ ids: [LEDGER, OTHER], startBlock: 45, endBlock: 220 }), {
    identifier: "window",
    transactions: true,
  }),
  explorer,
  total,
  makeBundle(ledger({ ids: [RARE] }), { identifier: "sparse" }),
];

/** For each view of each indexer, its number of rows and a hash of them all. */
export async function fingerprint(sql) {
  const views = await sql`select schemaname, viewname from pg_views where schemaname like '%.%' order by 1, 2`;
  const prints = {};
  for (const { schemaname, viewname } of views) {
    const [print] = await sql.unsafe(
      `select count(*)::int as rows, md5(string_agg(v::text, '' order by v::text)) as hash from "${schemaname}"."${viewname}" v`,
    );
    prints[`${schemaname}.${viewname}`] = print;
  }
  const [{ history }] = await sql`
    select format('forc_index_%s."Total#history"', id) as history from forc_index.deployments where identifier = 'total' and role = 'live'`;
  prints.history = [...(await sql.unsafe(`select * from ${history} order by _until`))];
  return prints;
}
