import { Pool, Trade } from "forc-index/generated";
import { emit, expect, makeId, registered, test } from "forc-index/testing";
import "./handlers.ts";

const pool = makeId(1);
const child = makeId(2);

test("a pool's child is registered too", () => {
  emit.PoolRegistered({ pool });
  emit.ChildRegistered({ child }, { contractId: pool });

  expect(registered("pool")).toEqual([pool, child]);
  expect(Pool.load(child)).toMatchObject({ parent: pool });
});

test("a trade counts even if it comes before the registration", () => {
  emit.Traded({ amount: 2n }, { contractId: pool });
  emit.PoolRegistered({ pool });
  emit.Traded({ amount: 3n }, { contractId: pool });

  expect(Pool.load(pool)).toMatchObject({ volume: 5n });
  expect(Trade.findMany(Trade.pool.eq(pool).and(Trade.amount.gt(2n)))).toMatchObject([{ amount: 3n }]);
});
