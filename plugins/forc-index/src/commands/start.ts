import { readSettings, type StartFlags } from "@forc-index/service";
import { serve } from "../serve.ts";

export async function run(flags: StartFlags): Promise<void> {
  await serve(readSettings(flags, process.env));
}
