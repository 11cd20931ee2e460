import type { Member, SwayType } from "./sway-type.ts";

/** A program's ABI, the same whichever JSON format it came in. */
export interface Abi {
  readonly functions: readonly AbiFunction[];
  /** By log id, in decimal. */
  readonly loggedTypes: ReadonlyMap<string, SwayType>;
  /** By message id, in decimal. */
  readonly messageTypes: ReadonlyMap<string, SwayType>;
  /** The `panic` expression that a revert code stands for, if any. */
  readonly findPanic: (revertCode: bigint) => PanicSite | undefined;
  /** How many parts it has with its types written out in full. Work on it takes time in proportion. */
  readonly size: number;
}

export interface AbiFunction {
  readonly name: string;
  readonly inputs: readonly Member[];
  readonly output: SwayType;
  /** Its doc comment. */
  readonly description?: string;
}

export interface PanicSite {
  /** Set when it panics with a literal. */
  readonly message: string | null;
  /** Set when it logs an error value first. */
  readonly logId: string | null;
}
