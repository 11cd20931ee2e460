import { UserError } from "@forc-index/errors";
import type { Child } from "@forc-index/registry";

const MAX_CHILDREN = 50_000;

/** The contracts that a deployment's handlers have registered. */
export class ChildContracts {
  readonly #names = new Map<string, readonly string[]>();
  #all: readonly Child[];
  #unsaved: readonly Child[] = [];

  constructor(stored: readonly Child[]) {
    this.#all = stored;
    for (const { id, name } of stored) this.#names.set(id, [...(this.#names.get(id) ?? []), name]);
  }

  /** The same array until one is added. */
  get all(): readonly Child[] {
    return this.#all;
  }

  /** Gives those that are new. Unless it `mayHaveSeveral`, a contract keeps the name that it was first given. */
  add(
    registered: readonly (readonly [id: string, name: string])[],
    startBlock: number,
    mayHaveSeveral: boolean,
  ): Child[] {
    const added: Child[] = [];
    for (const [id, name] of registered) {
      const names = this.#names.get(id) ?? [];
      if (names.includes(name) || (names.length > 0 && !mayHaveSeveral)) continue;
      if (this.#all.length + added.length >= MAX_CHILDREN) {
        throw new UserError(
          `Handlers registered more than ${MAX_CHILDREN} contracts.`,
          'Use contract_id = "*" instead.',
        );
      }
      this.#names.set(id, [...names, name]);
      added.push({ id, name, startBlock });
    }
    if (added.length === 0) return added;
    // In the order that the registry gives them back, as the first of a contract's ABIs wins.
    this.#all = this.#all
      .concat(added)
      .sort((a, b) => a.startBlock - b.startBlock || Number(a.name > b.name) - Number(a.name < b.name));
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
