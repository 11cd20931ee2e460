import { type DeploymentRecord, networkOf } from "../forc-output/deployment-records.ts";

/**
 * The height before which none of the contracts existed, where the records prove it: each id has a record with a
 * height, on the network of `reference` if there is one. An implementation's record proves nothing about its proxy,
 * as the records of earlier implementations may have been deleted.
 */
export function findProvenStart(
  ids: readonly string[] | "*",
  records: readonly DeploymentRecord[],
  reference: DeploymentRecord | undefined,
): number | undefined {
  if (ids === "*" || ids.length === 0) return undefined;
  const heights: number[] = [];
  let network = reference && networkOf(reference);
  for (const id of ids) {
    const record = records.find(({ contractId }) => contractId === id);
    if (record?.height === undefined) return undefined;
    network ??= networkOf(record);
    if (networkOf(record) !== network) return undefined;
    heights.push(record.height);
  }
  return Math.min(...heights);
}

export function unprovenStartWarning(name: string, cause: string): string {
  return `${name} is indexed from block 0, as ${cause}. On a public network that is slow: set start_block.`;
}
