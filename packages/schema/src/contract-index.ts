import type { Table } from "./model.ts";

/** "*" for any contract. None, for the contracts that a factory registers. */
export type ContractIds = readonly string[] | "*";

/**
 * The table with an index on `_contract_id`, if the contracts that fill it can be more than one. For a single contract
 * it would slow every write and narrow no search.
 */
export function addContractIndex(table: Table, contracts: readonly ContractIds[]): Table {
  const isOpen = contracts.some((ids) => ids === "*" || ids.length === 0);
  const [first] = contracts[0] ?? [];
  const isSeveral = isOpen || contracts.some((ids) => [...ids].some((id) => id !== first));
  if (!isSeveral || table.indexes.includes("_contract_id")) return table;
  return { ...table, indexes: [...table.indexes, "_contract_id"] };
}
