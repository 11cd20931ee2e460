library;

use ::types::Coins;

/// The current version drops `memo`, widens `fee` and adds two fields.
pub struct Swap {
    pub pool: ContractId,
    pub trader: Identity,
    pub sold: Coins,
    pub fee: u32,
    pub memo: str[4],
}
