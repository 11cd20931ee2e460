import { completionScripts, type Shell } from "../completion-scripts.ts";
import { commands } from "../definitions.ts";
import { printLine } from "../output.ts";

export function run([shell]: readonly [Shell]): void {
  printLine(completionScripts[shell](commands));
}
