/** What only indexers with `transactions = true` are given. It is plain JSON, in the forms of block.ts. */

export type TransactionKind = "Script" | "Create" | "Mint" | "Upgrade" | "Upload" | "Blob";

export type TransactionInput =
  | {
      readonly kind: "Coin";
      readonly utxoId: string;
      readonly owner: string;
      readonly amount: string;
      readonly assetId: string;
    }
  | { readonly kind: "Contract"; readonly contractId: string }
  | {
      readonly kind: "Message";
      readonly sender: string;
      /** Its recipient, who spends it. */
      readonly owner: string;
      readonly amount: string;
      readonly nonce: string;
      readonly data: string;
    };

export type TransactionOutput =
  | {
      readonly kind: "Coin" | "Change" | "Variable";
      readonly to: string;
      readonly amount: string;
      readonly assetId: string;
    }
  | { readonly kind: "Contract" | "ContractCreated"; readonly contractId: string };

/** The fields that the archive leaves out of a receipt. Each type has only some. */
export type ReceiptDetails = Readonly<Partial<Record<"gas" | "pc" | "is" | "ptr" | "len" | "digest", string>>>;

export interface TransactionDetails {
  readonly kind: TransactionKind;
  readonly succeeded: boolean;
  /** In the base asset, with the tip. */
  readonly fee: string;
  /** All that was paid for, which is more than its script used. */
  readonly gasUsed: string;
  readonly inputs: readonly TransactionInput[];
  readonly outputs: readonly TransactionOutput[];
  /** One for each receipt, in order. */
  readonly receipts: readonly ReceiptDetails[];
}

export interface BlockDetails {
  readonly id: string;
  readonly daHeight: string;
  readonly consensusParametersVersion: number;
  readonly stateTransitionBytecodeVersion: number;
  readonly messageReceiptCount: number;
  readonly transactionsRoot: string;
  readonly messageOutboxRoot: string;
  readonly eventInboxRoot: string;
  readonly prevRoot: string;
  readonly applicationHash: string;
  /** Of all its transactions, in order. */
  readonly transactionIds: readonly string[];
}

/** The owner of its first coin or message input. Only a block's fee mint has none. */
export function senderOf({ inputs }: TransactionDetails): string | null {
  return inputs.find((input) => input.kind !== "Contract")?.owner ?? null;
}
