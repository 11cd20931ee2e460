// `npm run record`: runs the examples on the real fuel-core, and rewrites their ABIs and recordings.
import { writeFileSync } from "node:fs";
import { examplePath } from "../examples/copy-example.ts";
import { pointManifestAt } from "../examples/exchange-manifest.ts";
import { recordChain } from "../replay/recording.ts";
import { copyExample, missingToolchain, startFuelNode } from "../support/toolchain.ts";
import { runCounterScenario } from "../toolchain/scenarios/counter.ts";
import { runExchangeScenario } from "../toolchain/scenarios/exchange.ts";
import { recordingPath } from "./recordings.ts";

/** A script is bytecode, and only its length is ever read. */
const blankScripts = (key, value) => (key === "script" ? "0x".padEnd(value.length, "0") : value);

async function record(example, runScenario) {
  const copy = copyExample(example);
  const node = await startFuelNode({ manualBlocks: true });
  try {
    const { facts, abis } = await runScenario(node, copy.folder);
    const { blocks, ...chain } = await recordChain(node.url);
    const head = JSON.stringify({ ...chain, facts }).slice(0, -1);
    const lines = blocks.map((block) => JSON.stringify(block, blankScripts));
    writeFileSync(recordingPath(example), `${head},"blocks":[\n${lines.join(",\n")}\n]}\n`);
    for (const [name, abi] of Object.entries(abis)) {
      writeFileSync(examplePath(example, "abi", `${name}-abi.json`), `${JSON.stringify(abi, null, 2)}\n`);
    }
    console.log(`Recorded ${blocks.length} blocks of examples/${example}`);
    return facts;
  } finally {
    await node.stop();
    copy.remove();
  }
}

const missing = missingToolchain();
if (missing) {
  console.error(`Nothing was recorded: ${missing}.`);
  process.exit(1);
}
await record("counter", runCounterScenario);
pointManifestAt(examplePath("exchange"), await record("exchange", runExchangeScenario));
