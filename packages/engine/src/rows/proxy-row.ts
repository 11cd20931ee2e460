import { createHash } from "node:crypto";
import type { ValueRecord } from "@forc-index/abi";
import { toHex } from "@forc-index/abi/hex";
import type { LogDataReceipt } from "@forc-index/chain";
import type { Row } from "./row.ts";

// An SRC-14 proxy logs these under the id that also has its target's logs, and the target's ABI knows nothing of them.

const WORD = 8;
const ID = 32;
/** The owner is a `State`. */
const [UNINITIALIZED, INITIALIZED, REVOKED] = [0n, 1n, 2n];
const IDENTITIES = ["Address", "ContractId"];

function readOwner(data: Buffer): ValueRecord | undefined {
  const state = data.length >= WORD ? data.readBigUInt64BE() : undefined;
  if (data.length === WORD && (state === UNINITIALIZED || state === REVOKED)) return { new_owner: null };
  const variant =
    state === INITIALIZED && data.length === 2 * WORD + ID && IDENTITIES[Number(data.readBigUInt64BE(WORD))];
  return variant ? { new_owner: { variant, bits: toHex(data, 2 * WORD) } } : undefined;
}

const READERS: Record<string, (data: Buffer) => ValueRecord | undefined> = {
  ProxyTargetSet: (data) => (data.length === ID ? { new_target: toHex(data) } : undefined),
  ProxyOwnerSet: readOwner,
};

/** By log id, which is the start of the hash of a type's path. sway-libs has had the two modules. */
const EVENTS: ReadonlyMap<string, string> = new Map(
  ["sway_libs::upgradability", "upgradability"].flatMap((module) =>
    Object.keys(READERS).map((event) => [
      createHash("sha256").update(`struct ${module}::events::${event}`).digest().readBigUInt64BE().toString(),
      event,
    ]),
  ),
);

export function proxyRow({ index, logId, data }: LogDataReceipt, contractId: string): Row | undefined {
  const event = EVENTS.get(logId);
  const values = event && READERS[event]?.(Buffer.from(data));
  if (!values) return undefined;
  return {
    table: "_ProxyEvent",
    contractId,
    receiptIndex: index,
    fields: { event, new_target: null, new_owner: null, ...values },
  };
}
