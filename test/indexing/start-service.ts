import { onTestFinished } from "vitest";
import { startReplayNode } from "../replay/index.ts";
import { startTestPlatform } from "../support/platform.ts";

export async function startNode(options) {
  const node = await startReplayNode(Array.isArray(options) ? { blocks: options } : options);
  onTestFinished(() => node.close());
  return node;
}

/** A replay node and a service that follows it, both closed when the test ends. */
export async function startService(nodeOptions, platformOptions) {
  const node = await startNode(nodeOptions);
  const platform = await startTestPlatform(node.url, platformOptions);
  onTestFinished(() => platform.close());
  return { node, platform };
}
