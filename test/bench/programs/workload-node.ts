import { startReplayNode } from "../../replay/replay-node.ts";
import { workloadBlock } from "../workload.ts";

process.once("message", async ({ height }) => {
  process.send({ url: (await startReplayNode({ blocks: workloadBlock, height })).url });
});
