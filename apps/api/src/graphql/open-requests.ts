import { type QueryLimits, queryError } from "@forc-index/graphql";

/** Subscriptions, and queries that wait for a height. */
export interface OpenRequests {
  /** Throws if there are too many. Abort the controller to end the request and free its place. */
  open(namespace: string, client: string): AbortController;
  /** Ends them all, and refuses more. */
  close(): void;
}

export function createOpenRequests(limits: QueryLimits): OpenRequests {
  const counts = new Map<string, number>();
  const controllers = new Set<AbortController>();
  let isClosed = false;

  function add(key: string, change: number): void {
    const count = (counts.get(key) ?? 0) + change;
    if (count === 0) counts.delete(key);
    else counts.set(key, count);
  }

  return {
    open(namespace, client): AbortController {
      if (isClosed) throw queryError("UNAVAILABLE", "The service is stopping. Try again shortly.");
      const shares = [
        { holder: `The client ${client}`, most: limits.subscriptionsPerClient },
        { holder: `The namespace ${namespace}`, most: limits.subscriptionsPerNamespace },
      ];
      for (const { holder, most } of shares) {
        if ((counts.get(holder) ?? 0) < most) continue;
        throw queryError("RATE_LIMITED", `${holder} has ${most} subscriptions and waits open, which is the limit.`);
      }
      const controller = new AbortController();
      controllers.add(controller);
      for (const { holder } of shares) add(holder, 1);
      controller.signal.addEventListener("abort", () => {
        controllers.delete(controller);
        for (const { holder } of shares) add(holder, -1);
      });
      return controller;
    },
    close(): void {
      isClosed = true;
      for (const controller of controllers) controller.abort();
    },
  };
}
