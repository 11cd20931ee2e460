export const BUNDLE_VERSION = 1;

/** What `deploy` uploads: the user's inputs and nothing derived from them, since the service derives all for itself. */
export interface Bundle {
  readonly version: typeof BUNDLE_VERSION;
  readonly namespace: string;
  readonly identifier: string;
  /** A name among the service's networks. */
  readonly network?: string;
  /** Where `forc deploy` put the contract. It picks among the service's networks and is never called. */
  readonly deployedOn?: { readonly chainId?: string; readonly origin?: string };
  readonly contracts: readonly BundledContract[];
  /** Paths such as `SwapEvent.amount`, beyond the default indexes. */
  readonly indexes: readonly string[];
  /** The event tables that are stored, in order of name. Default: all. */
  readonly tables?: readonly string[];
  /** Whether it has `_Transaction`, and its handlers get whole transactions and headers. */
  readonly transactions?: true;
  /** Whether it has `_OutgoingCall`. */
  readonly outgoingCalls?: true;
  /** Whether queries need a token. */
  readonly private?: true;
  /** GraphQL SDL. */
  readonly entities?: string;
  /** Where an entity and a Sway type have one name, the entity keeps it. By default the type does. */
  readonly entitiesKeepNames?: true;
  readonly handlers?: BundledHandlers;
}

export interface BundledHandlers {
  /** One script, with all that it imports. */
  readonly code: string;
  /** As JSON. */
  readonly sourceMap: string;
}

/** One ABI, and the contracts and blocks that it describes. */
export interface BundledContract {
  readonly name: string;
  /** The ABI's JSON. */
  readonly abi: unknown;
  /** Lower-case `0x` hex, or "*" for any contract. With none, it is a template for the contracts that a factory registers. */
  readonly ids: readonly string[] | "*";
  readonly startBlock: number;
  /** Included. */
  readonly endBlock?: number;
}
