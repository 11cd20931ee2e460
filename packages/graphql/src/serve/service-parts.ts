import type { ChangeListener } from "@forc-index/registry";
import type { QueryLimits } from "../limits.ts";
import type { Catalog, Target } from "./catalog.ts";
import type { PrepareRequest } from "./documents.ts";
import type { MemoryBudget } from "./memory-budget.ts";
import type { Pace } from "./pacer.ts";
import type { Reader } from "./reader.ts";

/** What all the requests of a process share. */
export interface ServiceParts {
  readonly limits: QueryLimits;
  readonly listener: ChangeListener;
  readonly catalog: Catalog;
  readonly prepare: PrepareRequest;
  readonly reader: Reader;
  readonly budget: MemoryBudget;
  readonly pace: Pace;
}

/** One request, as the HTTP server sees it. */
export interface Call extends Target {
  /** Who it counts against. */
  readonly client: string;
  /**
   * Counts the request among the long-lived ones until its reply ends, or throws if there are too many.
   * The signal aborts when the client goes or the service stops.
   */
  stayOpen(): AbortSignal;
  isAbandoned(): boolean;
  /** Calls back once the whole reply has left the process, or its client has gone. */
  onFinished(callback: () => void): void;
  /** Resolves once a subscription's events so far have left the process, or its client has gone. */
  drained(): Promise<void>;
  disconnect(): void;
}
