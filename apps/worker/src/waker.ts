/** Lets a loop sleep until there is news. News that comes while it is awake ends its next sleep at once. */
export interface Waker {
  wake(): void;
  /** Also ends after `ms`, or when the signal is aborted. */
  sleep(ms: number): Promise<void>;
}

export function createWaker(signal: AbortSignal): Waker {
  let woken = false;
  let endSleep: (() => void) | undefined;
  const wake = (): void => {
    woken = true;
    endSleep?.();
  };
  return {
    wake,
    async sleep(ms: number): Promise<void> {
      if (!woken && !signal.aborted) {
        const timer = setTimeout(wake, ms);
        signal.addEventListener("abort", wake);
        await new Promise<void>((resolve) => {
          endSleep = resolve;
        });
        clearTimeout(timer);
        signal.removeEventListener("abort", wake);
      }
      woken = false;
    },
  };
}
