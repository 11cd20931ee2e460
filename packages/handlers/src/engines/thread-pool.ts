import type { Thread } from "./thread.ts";

/**
 * How long one other call may keep a caller from the thread that has its instance. A queue of short calls is no
 * reason to leave: building instances anew would only make every queue longer.
 */
const MAX_WAIT_MS = 250;

export interface ThreadPool {
  /** A thread for the caller alone: `preferred`, unless one long call has it, and else the one with the fewest instances. No namespace has more than half of them at once. */
  lease(preferred: Thread | undefined, namespace?: string): Promise<Thread>;
  release(thread: Thread): void;
  close(): Promise<void>;
}

interface Waiter {
  readonly preferred: Thread | undefined;
  readonly namespace: string | undefined;
  readonly resolve: (thread: Thread | Promise<Thread>) => void;
  timer?: NodeJS.Timeout;
  takesAny?: boolean;
}

export function createThreadPool(size: number, startThread: () => Promise<Thread>): ThreadPool {
  const started = new Set<Thread>();
  const free = new Set<Thread>();
  const queue = new Set<Waiter>();
  /** Those who have a thread, or for whom one is being started. */
  const holders = new Map<Waiter, Thread | undefined>();
  let starting = 0;
  const heldBy = ({ namespace }: Waiter): number =>
    namespace === undefined ? 0 : [...holders.keys()].filter((each) => each.namespace === namespace).length;

  async function start(waiter: Waiter): Promise<Thread> {
    starting++;
    try {
      const thread = await startThread();
      started.add(thread);
      holders.set(waiter, thread);
      return thread;
    } catch (error) {
      holders.delete(waiter);
      throw error;
    } finally {
      starting--;
      dispatch();
    }
  }

  function choose({ preferred, takesAny }: Waiter): Thread | "new" | undefined {
    if (preferred?.alive && free.has(preferred)) return preferred;
    if (preferred?.alive && !takesAny) return undefined;
    const [emptiest] = [...free].sort((left, right) => left.instanceCount - right.instanceCount);
    return emptiest?.instanceCount !== 0 && started.size + starting < size ? "new" : emptiest;
  }

  function dispatch(): void {
    for (const thread of started) {
      if (thread.alive) continue;
      started.delete(thread);
      free.delete(thread);
    }
    // A free thread goes to the namespace that has the fewest.
    for (const waiter of [...queue].sort((left, right) => heldBy(left) - heldBy(right))) {
      const chosen = heldBy(waiter) < size / 2 && choose(waiter);
      if (!chosen) continue;
      queue.delete(waiter);
      clearTimeout(waiter.timer);
      if (chosen !== "new") free.delete(chosen);
      holders.set(waiter, chosen === "new" ? undefined : chosen);
      waiter.resolve(chosen === "new" ? start(waiter) : chosen);
    }
  }

  function restartWait(waiter: Waiter): void {
    clearTimeout(waiter.timer);
    waiter.takesAny = false;
    waiter.timer = setTimeout(() => {
      waiter.takesAny = true;
      dispatch();
    }, MAX_WAIT_MS);
  }

  return {
    lease: (preferred, namespace) =>
      new Promise<Thread>((resolve) => {
        const waiter = { preferred, namespace, resolve };
        queue.add(waiter);
        restartWait(waiter);
        dispatch();
      }),
    release(thread: Thread): void {
      if (thread.alive) free.add(thread);
      for (const [waiter, held] of holders) if (held === thread) holders.delete(waiter);
      for (const waiter of queue) if (waiter.preferred === thread) restartWait(waiter);
      dispatch();
    },
    async close(): Promise<void> {
      await Promise.all([...started].map((thread) => thread.end()));
    },
  };
}
