import type { Receipt, Transaction } from "../block.ts";

const TYPE_BITS: Record<Receipt["type"], number> = {
  CALL: 1,
  RETURN: 2,
  RETURN_DATA: 4,
  PANIC: 8,
  REVERT: 16,
  LOG: 32,
  LOG_DATA: 64,
  TRANSFER: 128,
  TRANSFER_OUT: 256,
  SCRIPT_RESULT: 512,
  MESSAGE_OUT: 1024,
  MINT: 2048,
  BURN: 4096,
};
const NAMED_CALL = 8192;

/** Picks the transactions of another source to compare with the node's: the first with each kind of part. */
export class Sampler {
  #receipts = 0;
  #shapes = 0;
  #hasPicked = false;
  #compared: Promise<unknown> = Promise.resolve();

  /** `shape` has a bit for whatever else the source may get wrong. */
  isNew({ receipts }: Transaction, shape: number): boolean {
    let kinds = this.#receipts;
    for (const receipt of receipts) {
      kinds |= receipt.type === "CALL" && receipt.functionName ? NAMED_CALL : TYPE_BITS[receipt.type];
    }
    const isNew = kinds !== this.#receipts || (shape & ~this.#shapes) !== 0;
    this.#receipts = kinds;
    this.#shapes |= shape;
    this.#hasPicked ||= isNew;
    return isNew;
  }

  /**
   * Takes the check of a page, as soon as its samples are picked. The page also relies on the samples of those before
   * it, so it passes only once they have.
   */
  async track<Page>(check: Promise<Page>): Promise<Page> {
    const all = Promise.all([check, this.#compared]);
    if (this.#hasPicked) this.#compared = all.then(() => {});
    this.#hasPicked = false;
    this.#compared.catch(() => {});
    try {
      return (await all)[0];
    } catch (error) {
      this.forget();
      this.#compared = Promise.resolve();
      throw error;
    }
  }

  /** Has every kind be compared again. */
  forget(): void {
    this.#receipts = this.#shapes = 0;
  }
}

function spell(transaction: Transaction): string {
  return JSON.stringify(transaction, function (this: Record<string, unknown>, key, value) {
    const own = this[key];
    return own instanceof Uint8Array ? Buffer.from(own).toString("base64") : value;
  });
}

/** Bytes may be a Buffer in one and not in the other. */
export const isSameTransaction = (left: Transaction, right: Transaction): boolean => spell(left) === spell(right);
