import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";

/** Runs some work when its namespace may have a connection. */
export type ConnectionGate = <T>(namespace: string, work: () => Promise<T>) => Promise<T>;

const MAX_WAITING_PER_NAMESPACE = 10_000;

interface Line {
  running: number;
  readonly waiting: Set<() => void>;
}

/**
 * Lets no more work through than the pool has connections, since the driver would queue a quick statement on a
 * connection behind a slow one. A free connection goes to the namespace that holds the fewest.
 */
export function createConnectionGate(limits: QueryLimits): ConnectionGate {
  const lines = new Map<string, Line>();
  let running = 0;
  const hasRoom = (line: Line): boolean =>
    running < limits.connections && line.running < limits.connectionsPerNamespace;

  function admit(line: Line): void {
    running++;
    line.running++;
  }

  function wait(namespace: string, line: Line): Promise<void> {
    const busy = (): Error =>
      queryError("UNAVAILABLE", `Too many queries of ${namespace} are waiting for the database. Try again shortly.`);
    if (line.waiting.size >= MAX_WAITING_PER_NAMESPACE) return Promise.reject(busy());
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        line.waiting.delete(start);
        if (line.running + line.waiting.size === 0) lines.delete(namespace);
        reject(busy());
      }, limits.queueTimeoutMs);
      const start = (): void => {
        clearTimeout(timer);
        line.waiting.delete(start);
        admit(line);
        resolve();
      };
      line.waiting.add(start);
    });
  }

  function release(namespace: string, line: Line): void {
    running--;
    line.running--;
    // To the back, so that namespaces that hold equally many take turns.
    lines.delete(namespace);
    if (line.running + line.waiting.size > 0) lines.set(namespace, line);
    let next: Line | undefined;
    for (const other of lines.values()) {
      if (other.waiting.size > 0 && hasRoom(other) && (!next || other.running < next.running)) next = other;
    }
    next?.waiting.values().next().value?.();
  }

  return async (namespace, work) => {
    const line = lines.get(namespace) ?? { running: 0, waiting: new Set() };
    lines.set(namespace, line);
    if (hasRoom(line)) admit(line);
    else await wait(namespace, line);
    try {
      return await work();
    } finally {
      release(namespace, line);
    }
  };
}
