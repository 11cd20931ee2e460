contract;

struct Sale { item: u64, price: u64, buyer: Identity }
enum TillError { TooCheap: u64 }

abi Till { fn sell(item: u64, price: u64); }

impl Till for Contract {
    fn sell(item: u64, price: u64) {
        log(Sale { item, price, buyer: Identity::Address(Address::zero()) });
        require(price > 1, TillError::TooCheap(price));
    }
}

#[test]
fn sells_two() {
    let till = abi(Till, CONTRACT_ID);
    till.sell(1, 250);
    till.sell(2, 18446744073709551615);
}
#[test]
fn logs_itself() { log(true); }
#[test]
fn quiet() {}
#[test(should_revert)]
fn refuses() { abi(Till, CONTRACT_ID).sell(3, 1); }
#[test]
fn fails() { abi(Till, CONTRACT_ID).sell(4, 0); }
