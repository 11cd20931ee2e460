contract;

struct PoolRegistered {
    pool: ContractId,
    /// 1 for the first pool.
    number: u64,
}

struct Fee {
    pool: ContractId,
    basis_points: u32,
}

abi Factory {
    /// Lists a deployed pool, and returns its number.
    #[storage(read, write)]
    fn register(pool: ContractId) -> u64;

    /// What a swap in the pool costs.
    fn fee_for(pool: ContractId) -> Fee;
}

storage {
    pools: u64 = 0,
}

impl Factory for Contract {
    #[storage(read, write)]
    fn register(pool: ContractId) -> u64 {
        let number = storage.pools.read() + 1;
        storage.pools.write(number);
        log(PoolRegistered { pool, number });
        number
    }

    fn fee_for(pool: ContractId) -> Fee {
        Fee {
            pool,
            basis_points: 30,
        }
    }
}
