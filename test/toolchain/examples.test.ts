import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { examplePath } from "../examples/copy-example.ts";
import { checkCounter } from "../examples/counter-checks.ts";
import { checkExchange } from "../examples/exchange-checks.ts";
import { pointManifestAt } from "../examples/exchange-manifest.ts";
import { startTestPlatform } from "../support/platform.ts";
import { copyExample, describeToolchain, startFuelNode } from "../support/toolchain.ts";
import { runCounterScenario } from "./scenarios/counter.ts";
import { runExchangeScenario } from "./scenarios/exchange.ts";

const COMPILING_MS = 600_000;

for (const [example, runScenario, check, adaptManifest] of [
  ["counter", runCounterScenario, checkCounter],
  ["exchange", runExchangeScenario, checkExchange, pointManifestAt],
]) {
  describeToolchain(`examples/${example}, on the real node`, () => {
    let copy: ReturnType<typeof copyExample>;
    let node: Awaited<ReturnType<typeof startFuelNode>>;
    let platform: Awaited<ReturnType<typeof startTestPlatform>>;
    let outcome: Awaited<ReturnType<typeof runScenario>>;
    beforeAll(async () => {
      copy = copyExample(example);
      node = await startFuelNode({ manualBlocks: true });
      outcome = await runScenario(node, copy.folder);
      adaptManifest?.(copy.folder, outcome.facts);
      platform = await startTestPlatform(node.url);
    }, COMPILING_MS);
    afterAll(async () => {
      await platform?.close();
      await node?.stop();
      copy?.remove();
    });

    test("the committed ABIs are what forc builds (else run `npm run record`)", () => {
      for (const [name, abi] of Object.entries(outcome.abis)) {
        expect(JSON.parse(readFileSync(examplePath(example, "abi", `${name}-abi.json`), "utf8"))).toEqual(abi);
      }
    });

    check(() => ({ platform, folder: copy.folder, facts: outcome.facts }));
  });
}
