import { readSettings, type StartFlags } from "../platform/settings.ts";
import { serve } from "../serve.ts";

export async function run(flags: StartFlags): Promise<void> {
  await serve(readSettings(flags, process.env));
}
