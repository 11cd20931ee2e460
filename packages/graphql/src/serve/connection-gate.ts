import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";

/** Runs some work when its namespace may have a connection. */
export type ConnectionGate = <T>(namespace: string, work: () => Promise<T>) => Promise<T>;

const MAX_WAITING_PER_NAMESPACE = 10_000;

interface Queue {
  running: number;
  readonly waiting: Set<() => void>;
}

/**
 * Lets no more work through than the pool has connections, since the driver would queue a quick statement on a
 * connection behind a slow one. A free connection goes to the namespace that is using the fewest.
 */
export function createConnectionGate(limits: QueryLimits): ConnectionGate {
  const queues = new Map<string, Queue>();
  let running = 0;
  const hasRoom = (queue: Queue): boolean =>
    running < limits.connections && queue.running < limits.connectionsPerNamespace;

  function admit(queue: Queue): void {
    running++;
    queue.running++;
  }

  function wait(namespace: string, queue: Queue): Promise<void> {
    const busy = (): Error =>
      queryError("UNAVAILABLE", `Too many queries of ${namespace} are waiting for the database. Try again shortly.`);
    if (queue.waiting.size >= MAX_WAITING_PER_NAMESPACE) return Promise.reject(busy());
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        queue.waiting.delete(start);
        if (queue.running + queue.waiting.size === 0) queues.delete(namespace);
        reject(busy());
      }, limits.queueTimeoutMs);
      const start = (): void => {
        clearTimeout(timer);
        queue.waiting.delete(start);
        admit(queue);
        resolve();
      };
      queue.waiting.add(start);
    });
  }

  function release(namespace: string, queue: Queue): void {
    running--;
    queue.running--;
    // To the back, so that namespaces that use equally many take turns.
    queues.delete(namespace);
    if (queue.running + queue.waiting.size > 0) queues.set(namespace, queue);
    let next: Queue | undefined;
    for (const other of queues.values()) {
      if (other.waiting.size > 0 && hasRoom(other) && (!next || other.running < next.running)) next = other;
    }
    next?.waiting.values().next().value?.();
  }

  return async (namespace, work) => {
    const queue = queues.get(namespace) ?? { running: 0, waiting: new Set() };
    queues.set(namespace, queue);
    if (hasRoom(queue)) admit(queue);
    else await wait(namespace, queue);
    try {
      return await work();
    } finally {
      release(namespace, queue);
    }
  };
}
