import type { Sql } from "@forc-index/postgres";
import { readChildren, readLargestEntities } from "@forc-index/registry";
import type { Sandbox } from "../engines/handler-engine.ts";
import { ChildContracts } from "./child-contracts.ts";

/**
 * This process's copy of what a deployment's handlers have stored: the entities in the sandbox's cache, the children,
 * and the entities' sizes. It is valid for one version, which is a value of the deployment's `handler_writes`.
 */
export class CachedState {
  readonly #sandbox: Sandbox;
  #version: number | undefined;
  #children: ChildContracts = new ChildContracts([]);
  #largest: Map<string, number> = new Map();

  constructor(sandbox: Sandbox) {
    this.#sandbox = sandbox;
  }

  get children(): ChildContracts {
    return this.#children;
  }

  /** By table's name, the size of the largest entity that it has ever had. */
  get largest(): ReadonlyMap<string, number> {
    return this.#largest;
  }

  recordEntitySize(table: string, size: number): void {
    if (size > (this.#largest.get(table) ?? 0)) this.#largest.set(table, size);
  }

  /** Makes it valid for a version, forgetting what it had for another. */
  async refresh(sql: Sql, deploymentId: number, version: number): Promise<void> {
    if (this.#version === version) return;
    if (this.#version !== undefined) this.invalidate();
    this.#children = new ChildContracts(await readChildren(sql, deploymentId));
    this.#largest = await readLargestEntities(sql, deploymentId);
    this.#version = version;
  }

  /** Its own writes have been committed, as this version. */
  recordCommit(version: number): void {
    this.#version = version;
  }

  /** For when it may have writes that Postgres will never get. */
  invalidate(): void {
    this.#sandbox.reset();
    this.#version = undefined;
  }
}
