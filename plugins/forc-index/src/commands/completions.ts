import type { CommandDefinition } from "../command-definition.ts";
import { completionScripts, type Shell } from "../completion-scripts.ts";
import { printLine } from "../output.ts";

/** It is handed the commands because it is one of them, so importing their list would make a circle. */
export function completionsOf(commands: readonly CommandDefinition[]): { run(args: readonly [Shell]): void } {
  return { run: ([shell]) => printLine(completionScripts[shell](commands)) };
}
