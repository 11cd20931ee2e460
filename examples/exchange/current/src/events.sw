library;

use ::types::{Coins, Market};

#[event]
pub struct Deposit {
    #[indexed]
    pub asset: AssetId,
    pub owner: Identity,
    pub amount: u64,
}

pub struct Swap {
    pub pool: ContractId,
    pub trader: Identity,
    pub sold: Coins,
    pub bought: u64,
    pub fee: u64,
    pub referrer: Option<Identity>,
}

pub struct MarketListed {
    pub market: Market,
}

pub struct Changed<T> {
    pub before: Option<T>,
    pub after: T,
}
