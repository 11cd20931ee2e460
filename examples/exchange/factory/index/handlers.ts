import { contracts, on, Pool, Trade } from "forc-index/generated";

// A pool's own events can come before the one that registers it, so every handler may be the first to meet it.
const poolAt = (id: string): Pool => Pool.getOrCreate(id, { volume: 0n });

on.PoolRegistered(({ event }) => {
  contracts.pool.register(event.pool);
  poolAt(event.pool);
});

on.ChildRegistered(({ event, meta }) => {
  contracts.pool.register(event.child);
  Pool.save({ ...poolAt(event.child), parent: meta.contractId });
});

on.PoolOpened(({ event, meta }) => {
  Pool.save({ ...poolAt(meta.contractId), asset: event.asset });
});

on.Traded(({ event, meta }) => {
  const pool = poolAt(meta.contractId);
  Pool.save({ ...pool, volume: pool.volume + event.amount });
  Trade.save({ id: meta.id, pool: pool.id, amount: event.amount, time: meta.timestamp });
});
