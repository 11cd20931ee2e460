import { failing, succeeding } from "../indexing/ledger.ts";
import { logDataReceipt, makeBlock, makeId, revertReceipt, sdkCall } from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";

/** A contract that anyone can write text to, which makes it the test of whether text stays text. */

export const GUESTBOOK = makeId("guestbook");
export const HTML = `<img src="x" onerror="console.error('it ran')"><b>bold</b>`;
export const LARGEST = 2n ** 256n - 1n;
/** Each of the blocks from 1 to this one has a signature, an hour after the last. */
export const SIGNATURES = 60;
export const FAILURE_HEIGHT = 61;
export const TIP = 62;

const describeWith = (name) => ({
  structs: { Signed: { [name]: "u256", guest: "std::address::Address", note: "std::string::String" } },
  logs: ["Signed"],
  functions: { sign: { inputs: {}, output: "()" } },
});
export const guestbookAbi = buildAbi(describeWith("gift"));
/** The same, but for a field's name. */
export const renamedAbi = buildAbi(describeWith("donation"));

export const abiFile = (abi, encode = (text) => Buffer.from(text)) => ({
  name: "guestbook-abi.json",
  mimeType: "application/json",
  buffer: encode(JSON.stringify(abi, null, 2)),
});

export const guestOf = (height) => makeId(`guest ${height}`);

export function signature(gift, guest, note) {
  const text = Buffer.from(note);
  const digits = (value, count) => value.toString(16).padStart(count, "0");
  const data = `0x${digits(gift, 64)}${guest.slice(2)}${digits(text.length, 16)}${text.toString("hex")}`;
  return succeeding(logDataReceipt({ id: GUESTBOOK, logId: logIdOf(describeWith("gift"), "Signed"), data }));
}

function transactionsAt(height) {
  if (height === 0) return [];
  if (height < SIGNATURES) return [signature(height * 1000, guestOf(height), `note ${height}`)];
  if (height === SIGNATURES) return [signature(LARGEST, guestOf(height), HTML)];
  if (height === FAILURE_HEIGHT) {
    return [failing(sdkCall({ to: GUESTBOOK, functionName: "sign" }), revertReceipt({ id: GUESTBOOK, code: 42 }))];
  }
  return [succeeding(logDataReceipt({ id: GUESTBOOK, logId: "7", data: "0xabcd" }))];
}

export const blockAt = (height, transactions = transactionsAt(height)) =>
  makeBlock(height, transactions, { time: Date.UTC(2025, 0, 1, height) / 1000 });

export const guestbookBlocks = () => Array.from({ length: TIP + 1 }, (_, height) => blockAt(height));
