import { buildStatement, type Statement } from "@forc-index/tables";

/** Gives one cell that names the chain a deployment follows. Row keys of different chains have nothing in common. */
export function selectChain(deploymentId: number): Statement {
  return buildStatement(
    (bind) => `select coalesce(d.chain, n.chain) from forc_index.deployments d
      join forc_index.networks n on n.name = d.network where d.id = ${bind(deploymentId, "integer")}`,
  );
}

/** Gives two cells: the block before which every change is written, and null in the place of an id. */
export function selectEndOfChanges(deploymentId: number): Statement {
  return buildStatement(
    (bind) => `select next_block, null from forc_index.deployments where id = ${bind(deploymentId, "integer")}`,
  );
}

/** Gives three cells: Fuel's id of the deployment's chain, if that is known yet, and its first and last blocks. */
export function selectPlace(deploymentId: number): Statement {
  return buildStatement(
    (bind) => `select (select fuel_chain_id from forc_index.chains where id = chain), start_block, end_block
      from forc_index.deployments where id = ${bind(deploymentId, "integer")}`,
  );
}

/** Gives one text, which changes whenever any of these deployments commits rows. */
export function selectLastCommits(deploymentIds: readonly number[]): Statement {
  const text =
    "select string_agg(next_block::text, ' ' order by id) from forc_index.deployments where id = any($1::integer[])";
  return { text, values: [deploymentIds] };
}
