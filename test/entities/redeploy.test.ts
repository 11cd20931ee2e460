import { tryWithLock } from "@forc-index/postgres";
import { bundleDigest, planIndexer, serializeBundle } from "@forc-index/project";
import { deploy, registerNetworks } from "@forc-index/registry";
import { updateIndexes } from "@forc-index/tables";
import { afterAll, expect, test } from "vitest";
import { buildAbi } from "../support/abi-builder.ts";
import { createTestDatabase } from "../support/database.ts";

const { sql, registry, close } = await createTestDatabase();
afterAll(close);
await registerNetworks(sql, [{ name: "local", origins: [] }]);

async function deployWith(directive) {
  const name = { namespace: "acme", identifier: "amm" };
  const contracts = [{ name: "amm", abi: buildAbi({ logs: ["u8"] }), ids: [], startBlock: 0 }];
  const bundle = {
    version: 1,
    ...name,
    contracts,
    indexes: [],
    entities: `type Pool { id: ID! volume: U64 ${directive} }`,
  };
  const { model } = planIndexer(bundle);
  const request = { ...name, model, network: "local", contracts: [], startBlock: 0, reindex: false };
  const { id, outcome } = await deploy(registry, {
    ...request,
    bundle: serializeBundle(bundle),
    digest: bundleDigest(bundle),
  });
  await tryWithLock(sql, "indexes", (connection) => updateIndexes(connection, id, model));
  const indexes =
    await sql`select from pg_indexes where schemaname = ${`forc_index_${id}`} and indexdef like '%(volume, id)'`;
  return [outcome, indexes.length];
}

test("a change of @indexed alone keeps the deployment, and changes its indexes", async () => {
  expect(await deployWith("")).toEqual(["created", 0]);
  expect(await deployWith("@indexed")).toEqual(["indexes-changed", 2]);
  expect(await deployWith("@indexed # Fast.\n")).toEqual(["unchanged", 2]);
  expect(await deployWith("")).toEqual(["indexes-changed", 0]);
});
