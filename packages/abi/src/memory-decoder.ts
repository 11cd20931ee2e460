import { compileDecoder, type Decoder } from "./decoder.ts";
import { formatType } from "./format.ts";
import { countBytes, DecodeError, Reader } from "./reader.ts";
import type { SwayType } from "./sway-type.ts";

/** How a type lies in the VM's memory. */
interface Layout {
  readonly size: number;
  /** Appends the value at `offset` to `parts` in encoding 1, which is the same bytes without the padding. */
  readonly pack: (memory: Uint8Array, offset: number, parts: Uint8Array[]) => void;
}

const WORD = 8;
const UNIT: SwayType = { kind: "unit" };
const HASH: SwayType = { kind: "hash", name: "b256" };

const inWords = (size: number): number => Math.ceil(size / WORD) * WORD;

/** `size` bytes, of which those from `start` to `end` count. Padding is never read: the compiler does not clear it. */
function plain(size: number, start = 0, end = size): Layout {
  return { size, pack: (memory, offset, parts) => parts.push(memory.subarray(offset + start, offset + end)) };
}

/** u16 and u32 fill a word, and what they leave of it is part of the number. */
function widened(bytes: number): Layout {
  const { size, pack } = plain(WORD, WORD - bytes);
  return {
    size,
    pack(memory, offset, parts) {
      if (memory.subarray(offset, offset + WORD - bytes).some(Boolean))
        throw new DecodeError(`The word at byte ${offset} is too large for ${bytes * 8} bits.`);
      pack(memory, offset, parts);
    },
  };
}

/** Each field starts a word. */
function record(fields: readonly Layout[]): Layout {
  return {
    size: fields.reduce((sum, field) => sum + inWords(field.size), 0),
    pack(memory, offset, parts) {
      let at = offset;
      for (const field of fields) {
        field.pack(memory, at, parts);
        at += inWords(field.size);
      }
    },
  };
}

/** Elements touch, so bytes stay bytes. */
function array(element: Layout, length: number): Layout {
  return {
    size: element.size * length,
    pack(memory, offset, parts) {
      if (element.size === 0) return;
      for (let place = 0; place < length; place++) element.pack(memory, offset + place * element.size, parts);
    },
  };
}

/** A word for the variant, then room for the largest payload, with the actual one at its far end. */
function union(type: SwayType, payloads: readonly SwayType[]): Layout {
  const variants = payloads.map(layoutOf);
  const bare = payloads.every((payload) => payload.kind === "unit");
  const size = WORD + (bare ? 0 : variants.reduce((most, variant) => Math.max(most, inWords(variant.size)), 0));
  return {
    size,
    pack(memory, offset, parts) {
      const variant = variants[new Reader(memory, offset).variant(variants.length, formatType(type))] as Layout;
      parts.push(memory.subarray(offset, offset + WORD));
      variant.pack(memory, offset + size - variant.size, parts);
    },
  };
}

function layoutOf(type: SwayType): Layout {
  switch (type.kind) {
    case "unit":
      return plain(1, 0, 0);
    case "bool":
      return plain(1);
    case "uint":
      return type.bits === 16 || type.bits === 32 ? widened(type.bits / 8) : plain(type.bits / 8);
    case "int":
      return record([layoutOf({ kind: "uint", bits: type.bits })]);
    case "hash":
      return plain(type.name === "B512" ? 64 : 32);
    case "identity":
      return union(type, [HASH, HASH]);
    case "option":
      return union(type, [UNIT, type.some]);
    case "enum":
      return union(
        type,
        type.members.map((member) => member.type),
      );
    case "tuple":
      return record(type.items.map(layoutOf));
    case "struct":
      return record(type.members.map((member) => layoutOf(member.type)));
    case "string":
      if (type.length !== undefined) return plain(inWords(type.length), 0, type.length);
      break;
    case "list":
      if (type.length !== undefined) return array(layoutOf(type.element), type.length);
      break;
  }
  throw new DecodeError(`Memory holds only the address of a ${formatType(type)}, not its contents.`);
}

/**
 * Reads a value as it lay in memory, which is how `send_typed_message` sends it: the compiler does not encode it.
 * Undefined for a type with a part on the heap, since that part is never sent.
 */
export function compileMemoryDecoder(type: SwayType): Pick<Decoder, "decode"> | undefined {
  let layout: Layout;
  try {
    layout = layoutOf(type);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
  const { decode } = compileDecoder(type);
  return {
    decode(memory) {
      if (memory.length !== layout.size)
        throw new DecodeError(`The value takes ${countBytes(layout.size)} of memory, not ${memory.length}.`);
      const parts: Uint8Array[] = [];
      layout.pack(memory, 0, parts);
      return decode(Buffer.concat(parts));
    },
  };
}
