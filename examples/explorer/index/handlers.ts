import { Account, ChainBlock, ChainTransaction, DeployedContract, onBlock, onTransaction } from "forc-index/generated";

onBlock(({ block: { id, height, timestamp, daHeight, transactionCount } }) => {
  ChainBlock.save({ id, height, time: timestamp, daHeight, transactionCount });
});

onTransaction(
  ({ transaction, block, meta }) => {
    const { id, kind, succeeded, sender, fee, gasUsed, receipts, outputs } = transaction;
    const contracts = [...new Set(receipts.flatMap((receipt) => (receipt.type === "CALL" ? receipt.to : [])))];
    ChainTransaction.save({
      id,
      block: block.id,
      index: meta.transactionIndex,
      kind,
      succeeded,
      sender,
      fee,
      gasUsed,
      contracts,
    });

    // Only a block's fee mint has no sender.
    if (!sender) return;
    const account = Account.getOrCreate(sender, { transactionCount: 0, feesPaid: 0n });
    Account.save({ ...account, transactionCount: account.transactionCount + 1, feesPaid: account.feesPaid + fee });
    for (const { kind, contractId } of outputs) {
      if (kind === "ContractCreated" && contractId)
        DeployedContract.save({ id: contractId, deployer: sender, transaction: id });
    }
  },
  { everywhere: true, includeFailed: true },
);
