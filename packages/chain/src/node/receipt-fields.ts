/**
 * A node spends its time on each field of each receipt, null or not, so pages leave out the fields that only rare
 * receipts have, until such a receipt turns up.
 */
export interface ReceiptFields {
  /** What the next page asks of successful transactions. Failed ones are few, and are asked for everything. */
  next(): FieldSelection;
  /** A page held a receipt of this type. */
  saw(type: string): void;
}

export interface FieldSelection {
  readonly fields: string;
  /** The types of receipt that `fields` is not enough for. */
  readonly omitted: ReadonlySet<string>;
}

const COMMON_FIELDS = "receiptType id to amount assetId param1 param2 val rb data gasUsed";

const RARE_FIELDS: ReadonlyMap<string, string> = new Map([
  ["TRANSFER_OUT", "toAddress"],
  ["MINT", "subId"],
  ["BURN", "subId"],
  ["LOG", "ra rc rd"],
  ["MESSAGE_OUT", "sender recipient nonce"],
  ["REVERT", "ra"],
  ["PANIC", "reason contractId"],
]);

/** A rare type's fields are asked for in this many pages after it was last seen. */
const PAGES_REMEMBERED = 50;

const withCommon = (fields: readonly string[]): string =>
  [...new Set([COMMON_FIELDS, ...fields].join(" ").split(" "))].join(" ");

export const ALL_RECEIPT_FIELDS: string = withCommon([...RARE_FIELDS.values(), "result"]);

export const isRareReceipt = (type: unknown): type is string => RARE_FIELDS.has(type as string);

export function createReceiptFields(): ReceiptFields {
  const wantedUntil = new Map<string, number>();
  let page = 0;
  return {
    next() {
      page++;
      const rare = [...RARE_FIELDS];
      const omitted = new Set(rare.map(([type]) => type).filter((type) => (wantedUntil.get(type) ?? 0) < page));
      return { fields: withCommon(rare.filter(([type]) => !omitted.has(type)).map(([, fields]) => fields)), omitted };
    },
    saw(type) {
      wantedUntil.set(type, page + PAGES_REMEMBERED);
    },
  };
}
