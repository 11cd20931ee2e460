contract;

use std::asset::transfer;

struct Swap {
    asset_in: AssetId,
    asset_out: AssetId,
    stable: bool,
    trader: Identity,
    amount_in: u64,
    amount_out: u64,
    fee: u64,
    reserve: u64,
}

abi Pool {
    /// Six receipts: this call and the oracle's, their returns, a log and a transfer.
    fn swap(oracle: ContractId, amount_in: u64, trader: Identity) -> u64;
    fn price(amount: u64) -> u64;
}

impl Pool for Contract {
    fn swap(oracle: ContractId, amount_in: u64, trader: Identity) -> u64 {
        let amount_out = abi(Pool, oracle.bits()).price(amount_in);
        log(Swap {
            asset_in: AssetId::base(),
            asset_out: AssetId::default(),
            stable: false,
            trader,
            amount_in,
            amount_out,
            fee: amount_in - amount_out,
            reserve: amount_in * 4096,
        });
        transfer(Identity::ContractId(oracle), AssetId::base(), 1);
        amount_out
    }

    fn price(amount: u64) -> u64 {
        amount * 997 / 1000
    }
}
