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
