import { describeError, UserError } from "@forc-index/errors";

export interface AbiFile {
  readonly name: string;
  readonly abi: object;
  readonly functions: number;
  readonly loggedTypes: number;
}

/** The service's own limit on a bundle is lower, but an ABI's indentation does not count towards that. */
const MAX_FILE_BYTES = 64 * 1024 * 1024;
const WHERE_IT_IS = "`forc build` writes it to `out/debug/NAME-abi.json`.";

/** JSON starts with an ASCII character, so a zero byte tells UTF-16 that has no byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xfe || first === 0) return "utf-16be";
  return first === 0xff || second === 0 ? "utf-16le" : "utf-8";
}

function parse(name: string, bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes));
  } catch (error) {
    throw new UserError(`${name} is not JSON: ${describeError(error)}`, `Choose the contract's ABI. ${WHERE_IT_IS}`);
  }
}

/** Catches the wrong file at once. Whether the ABI is sound is for the service to say. */
export async function readAbiFile(file: File): Promise<AbiFile> {
  const { name } = file;
  if (file.size > MAX_FILE_BYTES) {
    throw new UserError(`${name} is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB, so it is not an ABI.`, WHERE_IT_IS);
  }
  const abi = parse(name, new Uint8Array(await file.arrayBuffer())) as Record<string, unknown> | null;
  if (!Array.isArray(abi?.functions)) throw new UserError(`${name} is not an ABI: it lists no functions.`, WHERE_IT_IS);
  const loggedTypes = Array.isArray(abi.loggedTypes) ? abi.loggedTypes.length : 0;
  return { name, abi, functions: abi.functions.length, loggedTypes };
}
