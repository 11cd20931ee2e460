import type { Value } from "@forc-index/abi";
import type { EntityTable } from "@forc-index/schema";

/**
 * An entity in the form of a reply: wide integers and decimals as strings, lower-case hex, times in ISO 8601, references
 * as keys. It has every one of its table's fields, null where there is no value. `checkEntity` and reads give the same.
 */
export interface Entity {
  readonly id: string;
  readonly [field: string]: Value;
}

/** One deployment's copy of an entity's table. */
export interface EntitySource {
  readonly deploymentId: number;
  readonly table: EntityTable;
}

/** What an entity is at the end of a block in which it was saved or deleted. */
export interface EntityVersion {
  readonly table: EntityTable;
  readonly id: string;
  readonly block: number;
  /** From `checkEntity`, or null for a deletion. Deleting what does not exist does nothing. */
  readonly value: Entity | null;
}
