contract;

pub mod types;
mod events;

use events::Swap;
use types::Coins;

abi Exchange {
    /// Sells coins for a flat fee.
    fn swap(pool: ContractId, sold: Coins, memo: str[4]);
}

impl Exchange for Contract {
    fn swap(pool: ContractId, sold: Coins, memo: str[4]) {
        log(Swap {
            pool,
            trader: msg_sender().unwrap(),
            sold,
            fee: 5,
            memo,
        });
    }
}
