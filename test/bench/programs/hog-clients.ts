// A tenant's readers, who ask for as much as they may in every dialect. They stand for other machines, so they yield the CPU.
import { request } from "node:http";
import { setPriority } from "node:os";

const FIELDS = "amount _id _tx_id _contract_id _timestamp _block_height";
const answered = new Set();

function start(url) {
  setPriority(19);
  const post = (path, query) => () =>
    fetch(`${url}/api/${path}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query }),
    });
  let uses = 0;
  const loads = [
    () => post("hog/rows", `{ Paid(first: ${10_000 - (uses++ % 100)}) { nodes { ${FIELDS} } } }`)(),
    post("hog/rows/v1/graphql", `{ Paid { ${FIELDS} } }`),
    post("graph/hog/rows", "{ paid { amount } }"),
    post("sql/hog/rows", 'select * from "Paid"'),
    () => fetch(`${url}/api/hog/rows/export/Paid?format=csv`),
  ];
  async function keepAsking(load) {
    for (;;) {
      const response = await load().catch(() => process.exit());
      if (response.ok) answered.add(load);
      // An export that has waited too long for its turn is cut off.
      await response.body.pipeTo(new WritableStream()).catch(() => {});
    }
  }
  for (const load of [...loads, ...loads]) keepAsking(load);
  const unread = [`Paid(fromBlock: 0) { node { ${FIELDS} } }`, `_live { Paid(first: 10000) { nodes { ${FIELDS} } } }`];
  for (let number = 0; number < 100; number++) {
    const query = encodeURIComponent(`subscription { ${unread[number % 2]} }`);
    request(`${url}/api/hog/rows?query=${query}`, { agent: false }, () => {})
      .on("error", () => {})
      .end();
  }
}

process.on("message", ({ url }) => {
  if (url) start(url);
  process.send({ kindsAnswered: answered.size });
});
