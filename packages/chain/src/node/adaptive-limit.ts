export interface AdaptiveLimit {
  readonly value: number;
  /** `used` went well. That says nothing for the limit if it was less. */
  raise(used: number): void;
  /** `used` was too much. Requests that fail together halve the limit once. */
  lower(used: number): void;
}

/** Successes before a value that has failed is tried again. */
const PATIENCE = 32;

/** Halves on failure, and climbs back one step per success as far as the value that failed. */
export function createAdaptiveLimit(initial: number, max: number): AdaptiveLimit {
  let value = Math.min(initial, max);
  let failedAt = Number.POSITIVE_INFINITY;
  let successes = 0;
  return {
    get value() {
      return value;
    },
    raise(used) {
      if (used < value || value === max || (value + 1 >= failedAt && ++successes < PATIENCE)) return;
      if (++value >= failedAt) failedAt = Number.POSITIVE_INFINITY;
    },
    lower(used) {
      value = Math.max(1, Math.min(value, Math.floor(used / 2)));
      failedAt = Math.max(used, 2);
      successes = 0;
    },
  };
}
