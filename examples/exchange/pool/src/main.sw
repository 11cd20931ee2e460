contract;

use std::asset::transfer;

struct PoolOpened {
    asset: AssetId,
}

struct Traded {
    amount: u64,
    /// All that the pool has traded, this amount included.
    volume: u64,
}

struct ChildRegistered {
    child: ContractId,
}

abi Pool {
    fn open(asset: AssetId);

    #[storage(read, write)]
    fn trade(amount: u64);

    /// Names another pool as this one's child.
    fn register_child(child: ContractId);

    fn pay(to: Identity, amount: u64);
}

storage {
    volume: u64 = 0,
}

impl Pool for Contract {
    fn open(asset: AssetId) {
        log(PoolOpened { asset });
    }

    #[storage(read, write)]
    fn trade(amount: u64) {
        let volume = storage.volume.read() + amount;
        storage.volume.write(volume);
        log(Traded { amount, volume });
    }

    fn register_child(child: ContractId) {
        log(ChildRegistered { child });
    }

    fn pay(to: Identity, amount: u64) {
        transfer(to, AssetId::base(), amount);
    }
}
