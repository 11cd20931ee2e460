contract;

abi Counter {
    /// Adds to the count, and returns the new one.
    #[storage(read, write)]
    fn increment(by: u64) -> u64;

    #[storage(read)]
    fn count() -> u64;
}

storage {
    total: u64 = 0,
}

impl Counter for Contract {
    #[storage(read, write)]
    fn increment(by: u64) -> u64 {
        let total = storage.total.read() + by;
        storage.total.write(total);
        total
    }

    #[storage(read)]
    fn count() -> u64 {
        storage.total.read()
    }
}
