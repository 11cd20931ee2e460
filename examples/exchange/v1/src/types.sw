library;

pub struct Coins {
    pub asset: AssetId,
    pub amount: u64,
}
