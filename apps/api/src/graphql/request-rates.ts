const MAX_TRACKED = 100_000;

/** Takes one request from a key's allowance. Gives 0, or else the seconds until there is room for it. */
export type RateLimiter = (key: string, perSecond: number) => number;

/** A token bucket for each key, kept as the time at which it will be full again. */
export function createRateLimiter(burstSeconds: number): RateLimiter {
  // Two generations, so that keys no longer heard from are dropped without a search.
  let current = new Map<string, number>();
  let previous = new Map<string, number>();
  return (key, perSecond) => {
    const now = performance.now() / 1000;
    const step = 1 / perSecond;
    const fullAt = Math.max(current.get(key) ?? previous.get(key) ?? now, now);
    const wait = fullAt - now - Math.max(burstSeconds - step, 0);
    if (wait > 0) return wait;
    if (current.size >= MAX_TRACKED) [previous, current] = [current, new Map()];
    current.set(key, fullAt + step);
    return 0;
  };
}
