import { UserError } from "@forc-index/errors";
import type { Child } from "@forc-index/registry";

const MAX_CHILDREN = 50_000;

/** The contracts that a deployment's handlers have registered. */
export class ChildContracts {
  readonly #ids: Set<string>;
  #all: readonly Child[];
  #unsaved: readonly Child[] = [];

  constructor(stored: readonly Child[]) {
    this.#all = stored;
    this.#ids = new Set(stored.map(({ id }) => id));
  }

  /** The same array until one is added. */
  get all(): readonly Child[] {
    return this.#all;
  }

  /** Gives those that are new. A contract keeps the name that it was first given. */
  add(registered: readonly (readonly [id: string, name: string])[], startBlock: number): Child[] {
    const added: Child[] = [];
    for (const [id, name] of registered) {
      if (this.#ids.has(id)) continue;
      if (this.#ids.size >= MAX_CHILDREN) {
        throw new UserError(
          `Handlers registered more than ${MAX_CHILDREN} contracts.`,
          'Use contract_id = "*" instead.',
        );
      }
      this.#ids.add(id);
      added.push({ id, name, startBlock });
    }
    if (added.length === 0) return added;
    this.#all = this.#all.concat(added);
    this.#unsaved = this.#unsaved.concat(added);
    return added;
  }

  /** Those that the slice which ends with this block is to save. */
  takeUnsaved(to: number): Child[] {
    const taken = this.#unsaved.filter(({ startBlock }) => startBlock <= to);
    this.#unsaved = this.#unsaved.filter(({ startBlock }) => startBlock > to);
    return taken;
  }
}
