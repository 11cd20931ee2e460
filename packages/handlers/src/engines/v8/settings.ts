/** Of one process's heap. A process whose instances keep more than half of it is replaced, so a call has the rest. */
export const HEAP_MB = 512;

export interface ProcessSettings {
  readonly threadScript: string;
  readonly runtimeScript: string;
  readonly handlerMs: number;
}

/** Places in the memory that the thread shares with its watchdog. `CALL` is a number for the running call, or 0. */
export const [CALL, ITEM] = [0, 1];
