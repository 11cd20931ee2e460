// The query API's baseline: plain Hono and yoga, with a hand-written resolver.
import { serve } from "@hono/node-server";
import { createSchema, createYoga } from "graphql-yoga";
import { Hono } from "hono";
import postgres from "postgres";

const hex = (bytes) => `0x${bytes.toString("hex")}`;

process.once("message", ({ databaseUrl, table }) => {
  const sql = postgres(databaseUrl, { max: 10 });
  const typeDefs = `
    type Identity { variant: String!, bits: String! }
    type Swap { asset_in: String!, amount_in: String!, amount_out: String!, trader: Identity!, _block_height: Int!, _timestamp: String!, _tx_id: String! }
    type Swaps { nodes: [Swap!]! }
    type Query { Swap(trader: String!, first: Int!): Swaps! }`;
  async function Swap(_, { trader, first }) {
    const rows = await sql`
      select asset_in, amount_in, amount_out, trader_variant, trader_bits, _block_height, _timestamp, _tx_id from ${sql(table)}
      where trader_bits = ${Buffer.from(trader.slice(2), "hex")} order by _id limit ${first}`;
    const nodes = rows.map((row) => ({
      ...row,
      asset_in: hex(row.asset_in),
      trader: { variant: row.trader_variant, bits: hex(row.trader_bits) },
      _timestamp: row._timestamp.toISOString(),
      _tx_id: hex(row._tx_id),
    }));
    return { nodes };
  }
  const yoga = createYoga({ schema: createSchema({ typeDefs, resolvers: { Query: { Swap } } }), logging: false });
  const app = new Hono().post("/graphql", (context) => yoga.fetch(context.req.raw));
  serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) =>
    process.send({ url: `http://127.0.0.1:${port}/graphql` }),
  );
});
