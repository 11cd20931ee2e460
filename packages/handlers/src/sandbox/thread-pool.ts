import { loadScript } from "./scripts.ts";
import { startThread, type Thread } from "./thread.ts";

/** How long a cache is worth waiting for, while another's batch has its thread. */
const PATIENCE_MS = 250;

export interface ThreadPool {
  /** A thread for the caller alone: `preferred` if it is free soon, and else any. */
  lease(preferred: Thread | undefined): Promise<Thread>;
  release(thread: Thread): void;
  close(): Promise<void>;
}

interface Waiter {
  preferred: Thread | undefined;
  readonly resolve: (thread: Thread | Promise<Thread>) => void;
}

export function createThreadPool(size: number, handlerMs: number): ThreadPool {
  const started = new Set<Thread>();
  /** The one that has rested longest comes first. */
  const free = new Set<Thread>();
  const line = new Set<Waiter>();
  let starting = 0;
  let scripts: Promise<[string, string]> | undefined;

  async function start(): Promise<Thread> {
    starting++;
    try {
      scripts ??= Promise.all([loadScript("sandbox-thread"), loadScript("sandbox-guest")]);
      const thread = await startThread(...(await scripts), handlerMs);
      started.add(thread);
      return thread;
    } catch (error) {
      scripts = undefined;
      throw error;
    } finally {
      starting--;
      dispatch();
    }
  }

  function dispatch(): void {
    for (const thread of started) {
      if (thread.alive) continue;
      started.delete(thread);
      free.delete(thread);
    }
    for (const waiter of line) {
      const [chosen] = waiter.preferred?.alive ? [waiter.preferred] : free;
      if (chosen ? !free.delete(chosen) : started.size + starting >= size) continue;
      line.delete(waiter);
      waiter.resolve(chosen ?? start());
    }
  }

  return {
    lease(preferred: Thread | undefined): Promise<Thread> {
      let timer: NodeJS.Timeout | undefined;
      return new Promise<Thread>((resolve) => {
        const waiter = { preferred, resolve };
        line.add(waiter);
        timer = setTimeout(() => {
          waiter.preferred = undefined;
          dispatch();
        }, PATIENCE_MS);
        dispatch();
      }).finally(() => clearTimeout(timer));
    },
    release(thread: Thread): void {
      if (thread.alive) free.add(thread);
      dispatch();
    },
    async close(): Promise<void> {
      await Promise.all([...started].map((thread) => thread.end()));
    },
  };
}
