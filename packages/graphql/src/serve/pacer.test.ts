import { expect, test } from "vitest";
import { defaultQueryLimits } from "../limits.ts";
import { createPacer } from "./pacer.ts";

test("large reads are put off only while another namespace reads, and first those of the client who made them", async () => {
  const pace = createPacer({ ...defaultQueryLimits, bytesPerSecond: 1e6, queueTimeoutMs: 20 });
  const read = (namespace, client, bytes) =>
    pace(
      { namespace, client },
      async () => "read",
      () => bytes,
    ).catch(({ extensions }) => extensions.code);
  for (let count = 0; count < 3; count++) expect(await read("hog", "a", 1e9)).toBe("read");
  for (let count = 0; count < 1000; count++) await read("small", "b", 20_000);
  expect(await read("hog", "a", 0.9e6)).toBe("read");
  expect([await read("hog", "a", 1), await read("hog", "c", 1e9)]).toEqual(["UNAVAILABLE", "read"]);
  expect([await read("hog", "d", 1), await read("small", "b", 1)]).toEqual(["UNAVAILABLE", "read"]);
});
