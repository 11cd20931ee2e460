import { BigDecimal, Exchange, type Exchange_Swap_eventArgs, type handlerContext, type Trader } from "generated";

type Identity = Exchange_Swap_eventArgs["trader"];

function findTrader(context: handlerContext, identity: Identity): Promise<Trader> {
  const isContract = identity.case === "ContractId";
  return context.Trader.getOrCreate({ id: identity.payload.bits, isContract, deposits: 0, sold: 0n });
}

Exchange.Deposit.handler(async ({ event, context }) => {
  const trader = await findTrader(context, event.params.owner);
  context.Trader.set({ ...trader, deposits: trader.deposits + 1 });
});

Exchange.Swap.handler(async ({ event, context }) => {
  const { sold, bought, referrer } = event.params;
  const trader = await findTrader(context, event.params.trader);
  context.Trader.set({ ...trader, sold: trader.sold + sold.amount });
  context.Swap.set({
    id: `${event.transaction.id}_${event.logIndex}`,
    trader_id: trader.id,
    sold: sold.amount,
    price: sold.amount > 0n ? new BigDecimal(String(bought)).div(String(sold.amount)) : undefined,
    referrer: referrer.case === "Some" ? referrer.payload.payload.bits : undefined,
    time: new Date(event.block.time * 1000),
  });
});
