import fc from "fast-check";
import { expect, test } from "vitest";
import { sharedId, toHex, writeHex } from "./hex.ts";

// Ids with the same two ends share a place in the memory of recent ones.
const rival = fc.tuple(fc.nat(29), fc.nat(3)).map(([place, byte]) => {
  const id = new Uint8Array(32);
  id[1 + place] = byte;
  return id;
});
const anyBytes = fc.oneof(
  rival,
  fc.uint8Array({ minLength: 32, maxLength: 32 }),
  fc.uint8Array({ maxLength: 80, size: "max" }),
);

test("bytes and hex convert as Buffer converts them, in any order", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(anyBytes, fc.constantFrom("to", "write", "upper", "share"))), (steps) => {
      for (const [bytes, step] of steps) {
        const digits = Buffer.from(bytes).toString("hex");
        const framed = Buffer.concat([Buffer.of(7), bytes, Buffer.of(7)]);
        if (step === "to") expect(toHex(framed, 1, 1 + bytes.length)).toBe(`0x${digits}`);
        else if (step === "share")
          expect(sharedId(`0x${digits}`)).toBe(bytes.length === 32 ? `0x${digits}` : undefined);
        else {
          const target = Buffer.alloc(framed.length, 7);
          expect(writeHex(`0x${step === "upper" ? digits.toUpperCase() : digits}`, target, 1)).toBe(true);
          expect(target).toEqual(framed);
        }
      }
    }),
    { numRuns: 300 },
  );
});

test.for([1, 32, 40])("%i bytes with a bad digit anywhere are refused, and spoil nothing", (size) => {
  const good = `0x${"ab".repeat(size)}`;
  const target = Buffer.alloc(size);
  for (let place = 0; place < good.length; place++) {
    // The last has a digit as its lower byte.
    for (const bad of ["g", " ", "é", "\u0161"]) {
      const text = good.slice(0, place) + bad + good.slice(place + 1);
      expect([text, writeHex(text, target, 0), sharedId(text)]).toEqual([text, false, undefined]);
      expect(writeHex(good, target, 0) && target).toEqual(Buffer.alloc(size, 0xab));
    }
  }
  expect(writeHex(good.slice(0, -1), target, 0)).toBe(false);
});
