contract;

pub mod types;
mod events;

use events::{Changed, Deposit, MarketListed, Swap};
use std::{
    asset::{
        burn,
        mint,
        transfer,
    },
    bytes::Bytes,
    call_frames::msg_asset_id,
    context::msg_amount,
    message::{
        send_message,
        send_typed_message,
    },
};
use types::{BridgeNote, ExchangeError, Fill, Market, Order, Status};

const MINIMUM_DEPOSIT: u64 = 100;
/// The sub id of the asset that stands for a deposit.
const SHARES: b256 = 0x0000000000000000000000000000000000000000000000000000000000000001;

struct Fee {
    pool: ContractId,
    basis_points: u32,
}

abi Factory {
    fn fee_for(pool: ContractId) -> Fee;
}

abi Pool {
    #[storage(read, write)]
    fn trade(amount: u64);
}

abi Exchange {
    #[storage(write)]
    fn set_factory(factory: ContractId);

    fn list_market(market: Market);

    /// Gives the sender a share for each coin.
    #[payable]
    fn deposit();

    /// Burns the shares that come with the call, and pays out as many coins.
    #[payable]
    fn withdraw(to: Identity);

    /// Books an order in its pool, less the factory's fee.
    #[storage(read)]
    fn swap(order: Order) -> Fill;

    /// Sends the coins that come with the call to the base layer.
    #[payable]
    fn bridge_out(recipient: b256, note: BridgeNote);

    /// Sends the base layer a level, a list of topics and a text, as three messages.
    fn announce(recipient: b256, level: u8, topics: Vec<u64>, text: Bytes);

    /// Logs two bare registers, which no ABI describes.
    fn heartbeat(round: u64, load: u64);
}

storage {
    factory: ContractId = ContractId::zero(),
}

impl Exchange for Contract {
    #[storage(write)]
    fn set_factory(factory: ContractId) {
        storage.factory.write(factory);
    }

    fn list_market(market: Market) {
        let status: Changed<Status> = Changed {
            before: None,
            after: market.status,
        };
        log(MarketListed { market });
        log(status);
    }

    #[payable]
    fn deposit() {
        let owner = msg_sender().unwrap();
        let amount = msg_amount();
        log(Deposit {
            asset: msg_asset_id(),
            owner,
            amount,
        });
        mint(SHARES, amount);
        // Checked late on purpose: the node keeps the log and the mint of a failed call, and the indexer must not.
        require(amount >= MINIMUM_DEPOSIT, ExchangeError::DepositTooSmall(amount));
        transfer(owner, AssetId::new(ContractId::this(), SHARES), amount);
    }

    #[payable]
    fn withdraw(to: Identity) {
        assert_eq(msg_asset_id(), AssetId::new(ContractId::this(), SHARES));
        burn(SHARES, msg_amount());
        transfer(to, AssetId::base(), msg_amount());
    }

    #[storage(read)]
    fn swap(order: Order) -> Fill {
        if order.sold.amount == 0 {
            panic "There is nothing to swap.";
        }
        let rate = abi(Factory, storage.factory.read().bits()).fee_for(order.pool);
        let fee = order.sold.amount * rate.basis_points.as_u64() / 10_000;
        let fill = Fill {
            bought: order.sold.amount - fee,
            fee,
        };
        if fill.bought < order.at_least {
            panic ExchangeError::Slippage(fill);
        }
        abi(Pool, order.pool.bits()).trade(order.sold.amount);
        log(Swap {
            pool: order.pool,
            trader: msg_sender().unwrap(),
            sold: order.sold,
            bought: fill.bought,
            fee,
            referrer: order.referrer,
        });
        fill
    }

    #[payable]
    fn bridge_out(recipient: b256, note: BridgeNote) {
        send_typed_message(recipient, note, msg_amount());
    }

    fn announce(recipient: b256, level: u8, topics: Vec<u64>, text: Bytes) {
        send_typed_message(recipient, level, 0);
        send_typed_message(recipient, topics, 0);
        send_message(recipient, text, 0);
    }

    fn heartbeat(round: u64, load: u64) {
        asm(round: round, load: load) {
            log round load zero zero;
        };
    }
}
