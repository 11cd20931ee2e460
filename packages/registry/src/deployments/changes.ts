import { createHash } from "node:crypto";
import { EventEmitter } from "node:events";
import type { Sql } from "@forc-index/postgres";

/** Its payload is the id of a deployment whose cursor or state changed, then `WITH_ROWS` and the cursor if a slice did that, then `WITH_ROWS` and its tables' marks. */
export const PROGRESS_CHANNEL = "forc_index_progress";
export const WITH_ROWS = "+";
/** As the payload, says that any number of cursors may have moved over quiet blocks. */
export const IDLE_DEPLOYMENTS = "*";
/** Its payload is a namespace in which something was deployed, switched, stopped or removed. */
export const REGISTRY_CHANNEL = "forc_index_registry";

/** Short enough that a notification holds those of all tables. Two that share one only cost a needless query. */
export const tableMark = (name: string): string => createHash("sha256").update(name).digest("hex").slice(0, 6);

export interface Advance {
  readonly mayHaveRows: boolean;
  /** Where it is known: every row of the blocks before this one can be read, and any later one will be told of. */
  readonly nextBlock?: number;
  /** Where it is known: the `tableMark` of each table that changed. */
  readonly tableMarks?: readonly string[];
}

/** Each method returns the function that ends its subscription. Both also fire after a lost connection. */
export interface ChangeListener {
  onProgress(deploymentId: number, listener: (advance: Advance) => void): () => void;
  /** `namespace` is undefined when anything may have changed. */
  onRegistryChange(listener: (namespace: string | undefined) => void): () => void;
}

/** One LISTEN connection for any number of subscribers. It ends with `sql`. */
export async function createChangeListener(sql: Sql): Promise<ChangeListener> {
  const progress = new EventEmitter().setMaxListeners(0);
  const registry = new EventEmitter().setMaxListeners(0);
  await sql.listen(
    PROGRESS_CHANNEL,
    (payload) => {
      const [id = "", cursor, marks] = payload.split(WITH_ROWS);
      const advance = cursor
        ? { mayHaveRows: true, nextBlock: Number(cursor), tableMarks: marks?.split(",") }
        : { mayHaveRows: false };
      for (const each of id === IDLE_DEPLOYMENTS ? progress.eventNames() : [id]) progress.emit(each, advance);
    },
    () => {
      for (const id of progress.eventNames()) progress.emit(id, { mayHaveRows: true });
    },
  );
  await sql.listen(
    REGISTRY_CHANNEL,
    (namespace) => registry.emit("change", namespace),
    () => registry.emit("change", undefined),
  );
  return {
    onProgress(deploymentId: number, listener: (advance: Advance) => void): () => void {
      progress.on(String(deploymentId), listener);
      return () => progress.off(String(deploymentId), listener);
    },
    onRegistryChange(listener: (namespace: string | undefined) => void): () => void {
      registry.on("change", listener);
      return () => registry.off("change", listener);
    },
  };
}
