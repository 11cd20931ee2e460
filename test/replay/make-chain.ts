import { createHash } from "node:crypto";
import { type Bytes, callReceipt, toHex } from "./make-receipt.ts";
import type { BlockJson, ReceiptJson, TransactionJson } from "./recording.ts";

/** Block N of a made chain is N seconds after this: 2025-01-01T00:00:00Z. */
const GENESIS_TIME = 1_735_689_600;
const TAI64_EPOCH = 2n ** 62n + 10n;
const SCRIPT = `0x${"47000000".repeat(6)}`;
/** Where the data of a 24-byte script lies in the VM's memory, on a chain that allows 255 inputs. */
const SCRIPT_DATA_ADDRESS = 10_392;

/** 32 bytes that follow from the label: a contract id, an address, an asset id. */
export const makeId = (label: string): string => `0x${createHash("sha256").update(label).digest("hex")}`;

const word = (value: unknown): string =>
  BigInt(value as string)
    .toString(16)
    .padStart(16, "0");

/**
 * A CALL receipt as an SDK makes it: `makeTransaction` writes its name and arguments into the script data.
 *
 * @example makeTransaction({ receipts: [sdkCall({ to, functionName: "count" }), returnDataReceipt({ id: to, data })] })
 */
export function sdkCall(
  call: Parameters<typeof callReceipt>[0] & { functionName: string; argumentData?: Bytes },
): ReceiptJson {
  return { ...callReceipt(call), functionName: call.functionName, argumentData: toHex(call.argumentData ?? "0x") };
}

/** The receipts are exactly those given. Without an `id`, the transaction gets one when it is put in a block. */
export function makeTransaction(transaction: {
  receipts: ReceiptJson[];
  failed?: boolean;
  id?: string;
  script?: Bytes;
  /** The data of `sdkCall`s comes after it. */
  scriptData?: Bytes;
}): TransactionJson {
  const script = toHex(transaction.script ?? SCRIPT);
  const address = SCRIPT_DATA_ADDRESS - 24 + Math.ceil((script.length - 2) / 16) * 8;
  let data = toHex(transaction.scriptData ?? "0x").slice(2);
  const receipts = transaction.receipts.map((receipt) => {
    if (receipt.functionName === undefined) return receipt;
    const { functionName, argumentData, ...call } = receipt;
    const name = Buffer.from(String(functionName));
    const digits = (hex: unknown): string => String(hex).slice(2);
    data += word(call.amount) + digits(call.assetId) + digits(call.to);
    const param1 = address + data.length / 2 + 16;
    const param2 = param1 + 8 + name.length;
    data += word(param1) + word(param2) + word(name.length) + name.toString("hex") + digits(argumentData);
    return { ...call, param1: String(param1), param2: String(param2) };
  });
  const status = { __typename: transaction.failed ? "FailureStatus" : "SuccessStatus", receipts };
  return { id: transaction.id ?? "", isScript: true, script, scriptData: `0x${data}`, status };
}

/** One block, for `append` or a lazy chain. Ids follow from the salt and the place, so another salt is another chain. */
export function makeBlock(
  height: number,
  transactions: readonly TransactionJson[] = [],
  { salt = "", time = GENESIS_TIME + height }: { salt?: string | number; time?: number } = {},
): BlockJson {
  const id = makeId(`block ${height} of ${salt}`);
  const feeMint = { id: "", isMint: true, status: { __typename: "SuccessStatus", receipts: [] } };
  return {
    id,
    height: String(height),
    header: { time: String(TAI64_EPOCH + BigInt(time)) },
    transactions: (height === 0 ? transactions : [...transactions, feeMint]).map((transaction, index) => ({
      ...transaction,
      id: transaction.id || makeId(`transaction ${index} of ${id}`),
    })),
  };
}

/** Genesis, then a block for each list: `transactionsPerBlock[0]` is block 1. */
export function makeChain(
  transactionsPerBlock: readonly (readonly TransactionJson[])[],
  { salt }: { salt?: string | number } = {},
): BlockJson[] {
  return [[], ...transactionsPerBlock].map((transactions, height) => makeBlock(height, transactions, { salt }));
}
