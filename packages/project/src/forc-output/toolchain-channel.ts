import { join } from "node:path";
import { UserError } from "@forc-index/errors";
import { foldersAbove } from "../files/folders-above.ts";
import { isFile } from "../files/text-file.ts";
import { readTomlFile } from "../files/toml-file.ts";

/** The network that the nearest fuel-toolchain.toml's channel is for, if it is for one. */
export function findChannelNetwork(folder: string): string | undefined {
  const path = foldersAbove(folder)
    .map((above) => join(above, "fuel-toolchain.toml"))
    .find(isFile);
  try {
    const channel = path && readTomlFile(path).get("toolchain", "channel");
    return /^(mainnet|testnet|devnet)\b/.exec(String(channel))?.[1];
  } catch (error) {
    // It is only a suggestion, and fuelup reports a fault in this file.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
