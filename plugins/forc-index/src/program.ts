import { UserError } from "@forc-index/errors";
import { Argument, Command, CommanderError, Option } from "commander";
import packageJson from "../../../package.json" with { type: "json" };
import type { CommandDefinition, OptionDefinition } from "./command-definition.ts";
import { commands } from "./definitions.ts";
import { harmless, printError, printJson } from "./output.ts";

const { description, version } = packageJson;

/** As clap has it, and so forc. */
const USAGE_EXIT_CODE = 2;

export async function runProgram(args: readonly string[]): Promise<void> {
  const program = new Command("forc-index")
    .version(`forc-index ${version}`, "-V, --version", "Print the version")
    .helpOption("-h, --help", "Print help")
    .helpCommand("help [command]", "Print the help of a command")
    // `forc plugins` shows the second line of the help.
    .addHelpText("before", `forc-index ${version}\n${description}\n`)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: (text, write) => write(harmless(text)) })
    .showHelpAfterError("For the commands and their options, add --help.")
    .exitOverride();
  for (const definition of commands) addCommand(program, definition);

  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) printError(error);
    process.exitCode = error instanceof CommanderError ? error.exitCode && USAGE_EXIT_CODE : 1;
    if (process.exitCode && args.includes("--json")) {
      const message = (error instanceof Error ? error.message : String(error)).replace(/^error: /, "");
      printJson({ error: { message, hint: error instanceof UserError ? error.hint : undefined } }, { compact: true });
    }
  }
}

function addCommand(program: Command, definition: CommandDefinition): void {
  const command = program.command(definition.name).description(definition.summary);
  for (const { name, summary, required, choices } of definition.arguments ?? []) {
    const argument = new Argument(required ? `<${name}>` : `[${name}]`, summary);
    command.addArgument(choices ? argument.choices(choices) : argument);
  }
  for (const option of definition.options) command.addOption(toOption(option));
  command.action(async () => {
    const { run } = await definition.load();
    const input = definition.arguments ? [command.args, command.opts()] : [command.opts()];
    await run(...(input as never[]));
  });
}

function toOption({ name, short, value, summary, choices, repeatable }: OptionDefinition): Option {
  const option = new Option(`${short ? `-${short}, ` : ""}--${name}${value ? ` <${value}>` : ""}`, summary);
  if (choices) option.choices(choices);
  if (repeatable) option.argParser((next, earlier: string[] | undefined) => [...(earlier ?? []), next]);
  return option;
}
