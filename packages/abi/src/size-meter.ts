import { UserError } from "@forc-index/errors";
import { MAX_ABI_SIZE } from "./limits.ts";

/** Counts the work that an ABI makes, and stops it at the limit. A few lines of generics can stand for billions of fields. */
export interface SizeMeter {
  readonly add: (parts: number) => void;
  readonly total: () => number;
}

export function createSizeMeter(): SizeMeter {
  let total = 0;
  return {
    add(parts) {
      total += parts;
      if (total <= MAX_ABI_SIZE) return;
      throw new UserError(
        `With its types written out in full, the ABI has more than ${MAX_ABI_SIZE} parts.`,
        "Remove the functions and logged types that you do not need from a copy of the ABI.",
      );
    },
    total: () => total,
  };
}

/** Comes before validation, which keeps a report for every value that is wrong. */
export function measureJson(json: unknown, meter: SizeMeter): void {
  const waiting = [json];
  while (waiting.length > 0) {
    const node = waiting.pop();
    if (typeof node !== "object" || node === null) continue;
    const children = Object.values(node);
    meter.add(children.length);
    for (const child of children) waiting.push(child);
  }
}
