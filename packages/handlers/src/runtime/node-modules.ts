import { refuse } from "@forc-index/schema/values";
import type { CHash } from "@noble/hashes/utils";
import { library } from "./libraries.ts";
import type { Place } from "./place.ts";

/** The parts of Node and of the web's `crypto` that handlers have. */

type Data = string | ArrayBufferView;

const viewOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);
const bufferOf = (data: string | Uint8Array, encoding?: string) =>
  library("buffer").Buffer.from(data as string, encoding);

function toBytes(data: Data, encoding?: string): Uint8Array {
  if (typeof data === "string") return viewOf(bufferOf(data, encoding));
  return ArrayBuffer.isView(data) ? viewOf(data) : refuse("What is hashed", data, "a string or bytes");
}

function findHash(name: string): CHash {
  const { hashes } = library("hashes");
  const plain = String(name).toLowerCase().replace(/^sha-/, "sha");
  return hashes.get(plain) ?? refuse("A hash's name", name, `one of ${[...hashes.keys()].join(", ")}`);
}

interface Hasher {
  update(data: Data, encoding?: string): Hasher;
  digest(encoding?: string): unknown;
}

function wrapHash(state: { update(bytes: Uint8Array): unknown; digest(): Uint8Array }): Hasher {
  const hasher: Hasher = {
    update(data, encoding): Hasher {
      state.update(toBytes(data, encoding));
      return hasher;
    },
    digest(encoding): unknown {
      const bytes = bufferOf(state.digest());
      if (encoding === undefined || encoding === "buffer") return bytes;
      if (encoding !== "base64url") return bytes.toString(encoding);
      return bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
    },
  };
  return hasher;
}

export interface WebCrypto {
  getRandomValues<View extends ArrayBufferView>(view: View): View;
  randomUUID(): string;
}

export function createWebCrypto(place: Place): WebCrypto {
  function getRandomValues<View extends ArrayBufferView>(view: View): View {
    place.fillRandom(viewOf(view));
    return view;
  }
  function randomUUID(): string {
    const bytes = getRandomValues(new Uint8Array(16));
    bytes[6] = ((bytes[6] as number) & 0x0f) | 0x40;
    bytes[8] = ((bytes[8] as number) & 0x3f) | 0x80;
    return library("hashes")
      .bytesToHex(bytes)
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  }
  return { getRandomValues, randomUUID };
}

function createCryptoModule(webcrypto: WebCrypto): object {
  const createHash = (name: string): Hasher => wrapHash(findHash(name).create());
  return {
    ...webcrypto,
    webcrypto,
    createHash,
    createHmac: (name: string, key: Data): Hasher =>
      wrapHash(library("hashes").hmac.create(findHash(name), toBytes(key))),
    hash: (name: string, data: Data, encoding = "hex"): unknown => createHash(name).update(data).digest(encoding),
    getHashes: (): string[] => [...library("hashes").hashes.keys()],
    randomBytes: (length: number): unknown => bufferOf(webcrypto.getRandomValues(new Uint8Array(length))),
    randomFillSync(view: ArrayBufferView, offset = 0, length = view.byteLength - offset): ArrayBufferView {
      webcrypto.getRandomValues(viewOf(view).subarray(offset, offset + length));
      return view;
    },
  };
}

/** Undefined for a module that handlers do not have. */
export function loadNodeModule(name: string, webcrypto: WebCrypto): object | undefined {
  switch (name.replace(/^node:/, "")) {
    case "buffer":
      return { ...library("buffer"), atob: (text: string) => atob(text), btoa: (text: string) => btoa(text) };
    case "crypto":
      return createCryptoModule(webcrypto);
    case "util":
      return { ...library("util"), TextDecoder, TextEncoder };
    default:
      return undefined;
  }
}
