contract;

abi Oddities {
    fn log_nothing();
    fn give_up();
}

impl Oddities for Contract {
    fn log_nothing() {
        log(());
    }

    fn give_up() {
        panic;
    }
}
