import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { readChunk } from "./chunk.ts";

const [TX, CONTRACT] = ["aa", "bb"].map((byte) => byte.repeat(32));

// Written out from docs/internals/archive.md. What users have stored must always open, so never edit it.
test("format 1 opens", () => {
  const body = Buffer.from(
    [
      `ac02 14 03 ${TX} 01 02`, // block 300, time 10, transaction 3, succeeded, 2 receipts
      `06 04 01${CONTRACT} 02023432 02beef`, // LOG_DATA 4, a new contract, a new log id "42", 2 bytes
      "05 05 03 0131 0132 0133 0134", // LOG 5, the same contract, "1" "2" "3" "4"
    ]
      .join("")
      .replaceAll(" ", ""),
    "hex",
  );
  const contractId = `0x${CONTRACT}`;

  expect([...readChunk(Buffer.concat([Buffer.of(1), deflateSync(body)]), body.length)]).toEqual([
    {
      blockHeight: 300,
      blockTime: 10,
      index: 3,
      id: `0x${TX}`,
      succeeded: true,
      receipts: [
        { type: "LOG_DATA", index: 4, contractId, logId: "42", data: Buffer.from("beef", "hex") },
        { type: "LOG", index: 5, contractId, ra: "1", rb: "2", rc: "3", rd: "4" },
      ],
    },
  ]);
});

test("a later format is refused", () => {
  expect(() => [...readChunk(Buffer.of(2, 0), 1)]).toThrow("newer forc-index");
});
