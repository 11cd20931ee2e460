import { ANALYST } from "./installation.ts";
import { BUYERS, HEIGHTS, MEMOS, SHOPS } from "./shop.ts";

// What a release is asked when its fixture is made.

const PLACE = "_id _block_height _timestamp _tx_id _contract_id";
const ORDERED = `${PLACE} number buyer { variant bits } amount memo tip items size`;
const ORDER = "id number buyer { variant bits } amount memo tip items detail shop { id volume }";
const PAGE = "totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }";

const graphql = (path, query, variables) => ({ method: "POST", path, token: null, body: { query, variables } });

/** Queries that take a cursor, which the release gives when the dump is made. */
export const pagedQueries = [
  ["Ordered", "", "_id"],
  ["Ordered", "orderBy: [{ memo: DESC }, { amount: ASC }]", "_id"],
  ["Order", "", "id"],
  ["Order", `block: ${HEIGHTS.early} orderBy: [{ tip: DESC }]`, "id"],
].map(
  ([table, given, key]) =>
    (after) =>
      graphql(
        "/api/acme/shops",
        `query($after: String) { page: ${table}(first: 4 after: $after ${given}) { ${PAGE} edges { cursor node { ${key} } } } }`,
        { after },
      ),
);

export const changesOfOrders = (given) => ({
  path: "/api/acme/shops",
  subscription: `subscription { Order(${given}) { cursor block deleted node { id amount } } }`,
  count: 12,
});

function aboutRows() {
  const memos = MEMOS.map((memo) => JSON.stringify(memo));
  const filters = [
    ...memos.map((memo) => `memo: { eq: ${memo} }`),
    `memo: { in: [${memos.slice(2)}] }`,
    `buyer: { bits: { eq: "${BUYERS[1]}" } }`,
    'amount: { gt: "700" }',
  ];
  const filtered = (table, key, more, given = "") =>
    [...filters, ...more]
      .map((where, place) => `f${place}: ${table}(where: { ${where} } ${given}) { nodes { ${key} } }`)
      .join(" ");
  return [
    `{ Ordered { ${PAGE} nodes { ${ORDERED} } } Opened { nodes { ${PLACE} shop } } Cancelled { nodes { _id number } } }`,
    `{ ${["_Call", "_Mint", "_Burn", "_Transfer", "_Undecoded"].map((table) => `${table} { nodes { ${PLACE} } }`).join(" ")} }`,
    "{ Ordered { aggregate { count sum { amount } avg { tip } } groups(by: [_contract_id]) { key { _contract_id } count } } }",
    `{ ${filtered("Ordered", "_id", [`_contract_id: { eq: "${SHOPS[1]}" }`, '_timestamp: { gte: "2025-01-01T00:00:09Z" }'])} }`,
    `{ ${filtered("Order", "id", ['shop: { volume: { gt: "500" } }'])} }`,
    `{ ${filtered("Order", "id", [], `block: ${HEIGHTS.early}`)} }`,
    `{ Order { ${PAGE} nodes { ${ORDER} } } Receipt { nodes { id time order { id } } } }`,
    ...[0, 2, 3, 9, 15].map(
      (block) =>
        `{ Order(block: ${block}) { nodes { ${ORDER} } } Order_by_id(id: "1", block: ${block}) { amount }
          Receipt(block: ${block} last: 3) { nodes { id } } Shop(block: ${block}) { nodes { volume orders(first: 2) { totalCount nodes { id } } } } }`,
    ),
  ].map((query) => graphql("/api/acme/shops", query));
}

/** `indexers` is the body of `GET /v1/indexers`. */
export function listQuestions({ indexers }, tokens, cursors) {
  const digests = indexers.flatMap(({ path, deployments: [{ indexedHeight }] }) => [
    graphql(path, `{ _meta { deployment indexedHeight digest(block: ${indexedHeight}) } Ordered { totalCount } }`),
    graphql(path, "{ _meta { digest(block: 4) } }"),
  ]);
  const views = indexers.map(({ namespace, identifier }) => ({
    select: `select count(*), sum(amount) from "${namespace}.${identifier}"."Ordered"`,
  }));
  return [
    { path: "/v1/indexers" },
    ...digests,
    ...aboutRows(),
    ...pagedQueries.flatMap((query, place) => [query(null), query(cursors.pages[place])]),
    changesOfOrders("fromBlock: 0"),
    changesOfOrders(`after: "${cursors.change}"`),
    graphql("/api/acme", "{ shops { Shop { totalCount } } stopped { Ordered { totalCount } } }"),
    graphql("/api/graph/acme/shops", "{ Shop { nodes { id } } }"),
    graphql("/api/acme/removed", "{ _meta { deployment } }"),
    { path: `/api/acme/shops?query=${encodeURIComponent("{ Shop { totalCount } }")}`, token: null },
    ...["/health", "/ready?only=database", "/v1/service", "/v1/indexers"].map((path) => ({ path, token: null })),
    ...["/v1/networks", "/v1/accounts", "/v1/namespaces"].map((path) => ({ path })),
    ...Object.values(tokens).flatMap((token) =>
      ["/v1/me", "/v1/tokens", "/v1/namespaces/acme", "/v1/indexers/tight/full"].map((path) => ({ path, token })),
    ),
    { cli: ["status", "acme/shops"] },
    { cli: ["digest", "acme/shops", "--block", String(HEIGHTS.dumped)] },
    ...views,
    { select: 'select * from "acme.shops"."Ordered" order by _id' },
    { select: 'select * from "acme.shops"."Order" order by id' },
    { select: "select * from reports.spending order by buyer_bits", role: ANALYST },
    { select: 'select count(*) from "acme.shops"."Order"', role: ANALYST },
  ];
}
