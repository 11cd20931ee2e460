/** Lets a loop sleep until there is news. News that comes while it is awake ends its next sleep at once. */
export interface Waker {
  ring(): void;
  /** Also ends after `ms`, or when the signal is aborted. */
  sleep(ms: number): Promise<void>;
}

export function createWaker(signal: AbortSignal): Waker {
  let rung = false;
  let wake: (() => void) | undefined;
  const ring = (): void => {
    rung = true;
    wake?.();
  };
  return {
    ring,
    async sleep(ms: number): Promise<void> {
      if (!rung && !signal.aborted) {
        const timer = setTimeout(ring, ms);
        signal.addEventListener("abort", ring);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        clearTimeout(timer);
        signal.removeEventListener("abort", ring);
      }
      rung = false;
    },
  };
}
