library;

use std::{string::String, u128::U128};

pub struct Coins {
    pub asset: AssetId,
    pub amount: u64,
}

pub struct Order {
    pub pool: ContractId,
    pub sold: Coins,
    pub at_least: u64,
    pub referrer: Option<Identity>,
}

pub struct Fill {
    pub bought: u64,
    pub fee: u64,
}

pub enum Status {
    Open: (),
    Paused: (),
}

pub struct Range<T> {
    pub low: T,
    pub high: T,
}

pub enum Curve {
    ConstantProduct: (),
    Stable: u16,
    Concentrated: Range<u64>,
}

pub struct Market {
    pub name: String,
    pub pair: (AssetId, AssetId),
    pub fee_tiers: [u16; 3],
    pub oracles: Vec<Identity>,
    pub status: Status,
    pub curve: Curve,
    /// None keeps the default cap, and Some(None) lifts it.
    pub cap: Option<Option<u64>>,
    pub liquidity: U128,
    pub price: u256,
}

/// What the base layer is told of a withdrawal.
pub struct BridgeNote {
    pub version: u8,
    pub urgent: bool,
    pub chain: u32,
    pub symbol: str[3],
    pub route: [u8; 3],
    pub refund_to: Identity,
    pub retries: Option<u8>,
    pub status: Status,
    pub curve: Curve,
    pub totals: (U128, u256),
}

#[error_type]
pub enum ExchangeError {
    #[error(m = "The deposit is too small.")]
    DepositTooSmall: u64,
    #[error(m = "The price moved too far.")]
    Slippage: Fill,
}
