import { RequestError } from "../request-error.ts";

const MAX_WAITING = 32;

export type Lines = <Result>(who: string, work: () => Promise<Result>) => Promise<Result>;

/**
 * Each account's slow requests run one after another. So it holds at most one connection, one upload in memory and one
 * place in the planner's line, however many it sends.
 */
export function createLines(): Lines {
  const lines = new Map<string, { length: number; last: Promise<unknown> }>();
  return async (who, work) => {
    const line = lines.get(who) ?? { length: 0, last: Promise.resolve() };
    if (line.length >= MAX_WAITING) {
      throw new RequestError(429, `${MAX_WAITING} changes of yours are under way.`, "Wait for them to finish.");
    }
    lines.set(who, line);
    line.length++;
    const result = line.last.then(work);
    line.last = result.catch(() => {});
    try {
      return await result;
    } finally {
      if (--line.length === 0) lines.delete(who);
    }
  };
}
