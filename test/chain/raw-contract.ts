import { ContractFactory } from "fuels";

const [ZERO, ONE, A, B] = [0, 1, 16, 17];
const op = (code, a = 0, b = 0, c = 0, d = 0) => ((code << 24) | (a << 18) | (b << 12) | (c << 6) | d) >>> 0;
const movi = (register, value) => (op(0x72, register) | value) >>> 0;

export const LOG_ID = 1234;

/** FuelVM instructions, so that the node can be tested where there is no compiler. */
export const instructions = {
  /** The first bytes of memory, which start with the transaction's id. */
  logData: (bytes) => [movi(A, LOG_ID), movi(B, bytes), op(0x34, ZERO, A, ZERO, B)],
  log: (value) => [movi(A, value), op(0x33, A, ONE, ZERO, A)],
  /** The sub id is the transaction's id. */
  mint: (amount) => [movi(A, amount), op(0x35, A, ZERO)],
  burn: (amount) => [movi(A, amount), op(0x2c, A, ZERO)],
  /** To the transaction's id, with its first 4 bytes as data. */
  message: () => [movi(B, 4), op(0x4c, ZERO, ZERO, B, ZERO)],
  divideByZero: () => [op(0x12, A, ONE, ZERO)],
  revert: (code) => [movi(A, code), op(0x36, A)],
  returnData: () => [op(0x25, ZERO, ZERO)],
};

const ABI = {
  programType: "contract",
  specVersion: "1",
  encodingVersion: "1",
  concreteTypes: [
    { type: "()", concreteTypeId: "unit" },
    { type: "u64", concreteTypeId: "u64" },
  ],
  metadataTypes: [],
  functions: ["first", "second"].map((name) => ({
    name,
    inputs: [{ name: "n", concreteTypeId: "u64" }],
    output: "unit",
  })),
  loggedTypes: [{ logId: String(LOG_ID), concreteTypeId: "u64" }],
  messagesTypes: [],
  configurables: [],
};

/** A contract that runs the same instructions whether `first(n)` or `second(n)` is called. */
export async function deployRawContract(wallet, ...program) {
  const words = program.flat();
  const bytecode = Buffer.alloc(words.length * 4);
  for (const [place, word] of words.entries()) bytecode.writeUInt32BE(word, place * 4);
  const deployment = await new ContractFactory(bytecode, ABI, wallet).deployAsCreateTx();
  return (await deployment.waitForResult()).contract;
}
