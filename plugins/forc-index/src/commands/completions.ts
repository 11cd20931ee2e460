import { UserError } from "@forc-index/errors";
import type { CommandDefinition } from "../command-definition.ts";
import { completionScripts, type Shell } from "../completion-scripts.ts";
import { printLine } from "../output.ts";

/** It is handed the commands because it is one of them, so importing their list would make a circle. */
export function completionsOf(commands: readonly CommandDefinition[]): {
  run(args: readonly Shell[], options: { shell?: Shell }): void;
} {
  return {
    run([argument], { shell = argument }): void {
      if (!shell || (argument ?? shell) !== shell)
        throw new UserError("Name one shell.", "Run `forc index completions zsh`, or give --shell=zsh.");
      printLine(completionScripts[shell](commands));
    },
  };
}
