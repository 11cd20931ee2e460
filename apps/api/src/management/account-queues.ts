import { RequestError } from "../request-error.ts";

const MAX_QUEUE_LENGTH = 32;

/** Without an account, the work starts at once. */
export type Enqueue = <Result>(account: string | undefined, work: () => Promise<Result>) => Promise<Result>;

/** Runs each account's work in order, so that it takes one share of a scarce resource however much it sends. */
export function createAccountQueues(): Enqueue {
  const queues = new Map<string, { length: number; last: Promise<unknown> }>();
  return async (account, work) => {
    if (account === undefined) return await work();
    const queue = queues.get(account) ?? { length: 0, last: Promise.resolve() };
    if (queue.length >= MAX_QUEUE_LENGTH) {
      throw new RequestError(429, `${MAX_QUEUE_LENGTH} changes of yours are under way.`, "Wait for them to finish.");
    }
    queues.set(account, queue);
    queue.length++;
    const result = queue.last.then(work);
    queue.last = result.catch(() => {});
    try {
      return await result;
    } finally {
      if (--queue.length === 0) queues.delete(account);
    }
  };
}
