import { isDeepStrictEqual } from "node:util";
import type { Value, ValueRecord } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Queryable } from "@forc-index/postgres";
import { lookUpColumn } from "../query/operand.ts";
import type { EntitySource, EntityVersion } from "./entity.ts";
import { loadEntities, selectEntities } from "./read-entities.ts";

/** A version that breaks `@unique` or `immutable`. Every block before `block` is good. */
export class EntityViolation extends UserError {
  /** As the SDL declares it. */
  readonly entity: string;
  readonly id: string;
  readonly block: number;

  constructor({ table, id, block }: EntityVersion, problem: string, hint: string) {
    super(`In block ${block}, ${table.entityName} ${JSON.stringify(id)} ${problem}.`, hint);
    this.entity = table.entityName;
    this.id = id;
    this.block = block;
  }
}

export interface CheckedVersions {
  /** Without those that repeat what an immutable entity already is. */
  readonly versions: readonly EntityVersion[];
  readonly violations: readonly EntityViolation[];
}

async function checkImmutable(
  sql: Queryable,
  source: EntitySource,
  all: readonly EntityVersion[],
): Promise<CheckedVersions> {
  const ids = all.map(({ id }) => id);
  const known = await loadEntities(sql, source, ids);
  const versions: EntityVersion[] = [];
  const violations: EntityViolation[] = [];
  for (const version of all) {
    const { id, value } = version;
    const before = known.get(id);
    if (!before && value) {
      known.set(id, value);
      versions.push(version);
    } else if (
      before &&
      !isDeepStrictEqual(before, value) &&
      (violations[0]?.block ?? version.block) === version.block
    ) {
      const problem = `was ${value ? "changed" : "deleted"}, but it is immutable and from an earlier block`;
      violations.push(
        new EntityViolation(version, problem, "Give each one an id of its own, or remove `immutable: true`."),
      );
    }
  }
  return { versions, violations };
}

/** Checks the values at the end of each block, so two entities may swap theirs within a block. */
async function checkUnique(
  sql: Queryable,
  source: EntitySource,
  versions: readonly EntityVersion[],
  field: string,
): Promise<EntityViolation[]> {
  // Only an Identity has no column of its own name that holds its value.
  const isIdentity = lookUpColumn(source.table, [field, "bits"]) !== undefined;
  const claimed = versions.map(({ value }) => value?.[field] ?? null).filter((value) => value !== null);
  const values = [...new Set(isIdentity ? claimed.map((value) => (value as ValueRecord).bits as Value) : claimed)];
  const where = { op: "in", path: isIdentity ? [field, "bits"] : [field], values } as const;
  const stored = await selectEntities(sql, source, { where, limit: 2 * values.length });
  const valueById = new Map(stored.map((entity) => [entity.id, JSON.stringify(entity[field])]));
  const idByValue = new Map([...valueById].map(([id, key]) => [key, id]));

  const byBlock = new Map<number, EntityVersion[]>();
  for (const version of versions) byBlock.get(version.block)?.push(version) ?? byBlock.set(version.block, [version]);
  for (const changes of byBlock.values()) {
    for (const { id } of changes) {
      idByValue.delete(valueById.get(id) ?? "");
      valueById.delete(id);
    }
    for (const version of changes.sort((a, b) => (a.id < b.id ? -1 : 1))) {
      const key = JSON.stringify(version.value?.[field] ?? null);
      if (key === "null") continue;
      const other = idByValue.get(key);
      if (other !== undefined) {
        const problem = `has the same ${field} as ${JSON.stringify(other)}, ${key.slice(0, 200)}, but that field is @unique`;
        return [
          new EntityViolation(version, problem, "Change or delete the other in the same block, or remove @unique."),
        ];
      }
      idByValue.set(key, version.id);
      valueById.set(version.id, key);
    }
  }
  return [];
}

/** Checks one table's versions, which are in order of block. The first block that breaks a rule is among the violations. */
export async function checkRules(
  sql: Queryable,
  source: EntitySource,
  all: readonly EntityVersion[],
): Promise<CheckedVersions> {
  const { immutable, unique } = source.table;
  let { versions, violations } = immutable ? await checkImmutable(sql, source, all) : { versions: all, violations: [] };
  for (const field of unique) violations = [...violations, ...(await checkUnique(sql, source, versions, field))];
  return { versions, violations };
}
