import { recordIndexesBuilt } from "@forc-index/registry";
import { buildIndexes, writeEntities } from "@forc-index/tables";
import { startPlatform } from "../graphql/service.ts";
import { modelOf, versionsOf } from "./entity-store.ts";

const market = modelOf(`
  type Pool @entity {
    id: ID!
    name: String @unique
    total: U64! @rename(to: "volume") @indexed
    parent: Pool
    children: [Pool!]! @derivedFrom(field: "parent")
    swaps: [Swap!]! @derivedFrom(field: "pool")
    routes: [Swap!]! @derivedFrom(field: "route")
    favourite: Token @join(on: "hash")
    tokens: [Token!] @join(on: "hash")
    label: Label @derivedFrom(field: "pool")
  }
  type Swap @entity { id: ID! pool: Pool route: [Pool] amount: U64! at: DateTime }
  type Token @entity(immutable: true) { id: ID! hash: Bytes4! @unique pools: [Pool!]! @derivedFrom(field: "tokens") }
  type Label @entity { id: ID! pool: Pool @join(on: "name") @unique }`);

export { market as model };

/** A platform whose indexers have the model above, unless given another. */
export async function startMarket() {
  const platform = await startPlatform();
  const { sql } = platform;
  async function deploy(path, model = market) {
    const deployment = await platform.deploy(path, model.tables);
    return {
      ...deployment,
      async commit(to, changes, rows) {
        await sql.begin((transaction) => writeEntities(transaction, deployment.id, versionsOf(model, changes)));
        await deployment.commit(to, rows);
      },
      async finishBackfill() {
        await buildIndexes(sql, sql, deployment.id, model);
        const [{ revision }] = await sql`
          update forc_index.deployments set target_height = 0 where id = ${deployment.id} returning revision`;
        await recordIndexesBuilt(sql, deployment.id, revision);
      },
    };
  }
  return { ...platform, deploy, startServer: (options) => platform.startServer({ modelOf: () => market, ...options }) };
}

export const pool = (id, total, more) => ({ id, total: String(total), ...more });
export const swap = (id, pool, amount, more) => ({ id, pool, amount: String(amount), ...more });
