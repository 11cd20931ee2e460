import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { INCREMENTS } from "./counter-inputs.ts";
import { deployExample } from "./deploy-example.ts";

/** The counter's test. `run()` gives `{ platform, folder, facts }`, whether the chain is real or replayed. */
export function checkCounter(run) {
  test("a contract that logs nothing shows its calls", async () => {
    const { platform, folder, facts } = run();
    const { contracts, steps } = facts;
    appendFileSync(join(folder, "Forc.toml"), `abi = "abi/counter-abi.json"\ncontract_id = "${contracts.counter}"\n`);
    const rows = await deployExample(platform, folder, "examples/counter");

    const [first, second] = INCREMENTS;
    const call = ({ id, height }, name, inputs, result) => ({
      _tx_id: id,
      _block_height: height,
      _contract_id: contracts.counter,
      caller: null,
      function: name,
      arguments: inputs,
      result: String(result),
    });
    expect(await rows("_Call", "_tx_id _block_height _contract_id caller function arguments result")).toEqual([
      call(steps.increment, "increment", { by: String(first) }, first),
      call(steps.incrementAgain, "increment", { by: String(second) }, first + second),
      call(steps.count, "count", {}, first + second),
    ]);
  });
}
