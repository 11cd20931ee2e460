import { UserError } from "@forc-index/errors";
import type { OrderKey } from "@forc-index/tables";

export interface OrderInput {
  readonly [name: string]: OrderInput | "ASC" | "DESC" | null;
}

function readKey(input: OrderInput, path: readonly string[]): OrderKey {
  const [entry, ...others] = Object.entries(input);
  // GraphQL does not keep the order of an object's keys.
  if (!entry?.[1] || others.length > 0) {
    const hint = "For several, give a list: [{ amount: DESC }, { _block_height: ASC }].";
    throw new UserError('Each item of "orderBy" must name exactly one field and a direction.', hint);
  }
  const [name, inner] = entry;
  if (typeof inner === "string") return { path: [...path, name], descending: inner === "DESC" };
  return readKey(inner, [...path, name]);
}

export const MAX_ORDER_KEYS = 32;

export function readOrderBy(orderBy: readonly OrderInput[] = []): OrderKey[] {
  if (orderBy.length > MAX_ORDER_KEYS) throw new UserError(`"orderBy" can name at most ${MAX_ORDER_KEYS} fields.`);
  return orderBy.map((input) => readKey(input, []));
}
