import { expect, test } from "vitest";
import { ledger, paid, payment, range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";
import { failed, TOTAL, withHandlers } from "./with-handlers.ts";

test("handlers that would be given more than the host can hold fail at that block", async () => {
  const dense = succeeding(...range(1, 600).map((amount) => paid(amount)));
  const { platform } = await startService(makeChain([[payment(1)], [dense]]));
  for (const [identifier, call, cause] of [
    ["often", "on.Paid", /failed in block 2: They would run more than 500000 times/],
    ["large", "onTransaction", /failed in block 2: Their events take more than 64 MB/],
  ]) {
    const source = `for (let count = 0; count < 1000; count++) ${call}(() => {});`;
    await platform.upload(withHandlers(makeBundle(ledger(), { identifier }), TOTAL, source));
    expect(await failed(platform, `acme/${identifier}`)).toMatchObject({
      indexedHeight: 1,
      problem: expect.stringMatching(cause),
    });
  }
});
