import { deriveModel } from "@forc-index/schema";
import { checkEntity, createTables, findEntityPage, writeEntities } from "@forc-index/tables";

let deployments = 1000;

export const modelOf = (entities, indexes = []) => deriveModel({ abis: [], indexes, entities }).model;
export const tableIn = (model, name) => model.tables.find((table) => table.name === name);

/** Versions from `[entity, block, value]`, where a value that is a string deletes that id. */
export const versionsOf = (model, changes) =>
  changes.map(([name, block, value]) => {
    const table = tableIn(model, name);
    if (typeof value === "string") return { table, block, id: value, value: null };
    return { table, block, id: value.id, value: checkEntity(table, value) };
  });

/** A model's tables, with no deployment in the registry. */
export async function createStore(sql, model) {
  const deploymentId = deployments++;
  await createTables(sql, deploymentId, model);
  return {
    deploymentId,
    source: (name) => ({ deploymentId, table: tableIn(model, name) }),
    write: (changes) =>
      sql.begin((transaction) => writeEntities(transaction, deploymentId, versionsOf(model, changes))),
  };
}

/** Cuts changes, which are in order of block, into slices of so many blocks. */
export function slicesOf(changes, blocks) {
  const starts = [...new Set(changes.map(([, block]) => Math.floor(block / blocks)))];
  return starts.map((start) => changes.filter(([, block]) => Math.floor(block / blocks) === start));
}

/** The entities of one type at the end of a block, worked out the plain way, in order of id. */
export function stateAt(changes, name, height = Number.POSITIVE_INFINITY) {
  const state = new Map();
  for (const [entity, block, value] of changes) {
    if (entity !== name || block > height) continue;
    if (typeof value === "string") state.delete(value);
    else state.set(value.id, value);
  }
  return [...state.values()].sort((a, b) => Buffer.compare(Buffer.from(a.id), Buffer.from(b.id)));
}

/** At most one change for each entity and block, in order of block. */
export function oncePerBlock(changes) {
  const keyed = changes.map((change) => [JSON.stringify([change[0], change[1], change[2].id ?? change[2]]), change]);
  return [...new Map(keyed).values()].sort((a, b) => a[1] - b[1]);
}

export const findEntities = async (sql, source, query) => (await findEntityPage(sql, source, query, 1 << 30)).rows;
