import type { ChangeListener } from "@forc-index/registry";

/** Remembers that a deployment advanced or that its namespace changed, so that nothing is missed between two looks. */
export interface Watch {
  /** Resolves once something has happened since the last call, the signal has aborted, or the time has passed. */
  changed(timeoutMs?: number): Promise<void>;
  /** The cursor that came with the latest rows. Undefined before any, and once some may have come unheard. */
  readonly nextBlock: number | undefined;
  close(): void;
}

export function watchDeployment(
  listener: ChangeListener,
  namespace: string,
  deploymentId: number,
  signal: AbortSignal,
  interest: "rows" | "any progress",
): Watch {
  let hasChanged = false;
  let wake = (): void => {};
  const notice = (): void => {
    hasChanged = true;
    wake();
  };
  let nextBlock: number | undefined;
  const stopProgress = listener.onProgress(deploymentId, (advance) => {
    if (advance.mayHaveRows) nextBlock = advance.nextBlock;
    if (advance.mayHaveRows || interest !== "rows") notice();
  });
  const stopRegistry = listener.onRegistryChange((changed) => (changed ?? namespace) === namespace && notice());
  const close = (): void => {
    stopProgress();
    stopRegistry();
    signal.removeEventListener("abort", close);
    notice();
  };
  signal.addEventListener("abort", close);
  if (signal.aborted) close();

  return {
    async changed(timeoutMs): Promise<void> {
      if (!hasChanged && !signal.aborted) {
        const timer = timeoutMs === undefined ? undefined : setTimeout(notice, timeoutMs);
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
        clearTimeout(timer);
      }
      hasChanged = false;
    },
    get nextBlock(): number | undefined {
      return nextBlock;
    },
    close,
  };
}
