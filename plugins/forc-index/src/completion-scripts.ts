import type { CommandDefinition, OptionDefinition, SHELLS } from "./command-definition.ts";

export type Shell = (typeof SHELLS)[number];
type Commands = readonly CommandDefinition[];

export const completionScripts: Record<Shell, (commands: Commands) => string> = { bash, zsh, fish, powershell, elvish };

const HELP: OptionDefinition = { name: "help", summary: "Print help" };

const optionsOf = (command: CommandDefinition): OptionDefinition[] => [...command.options, HELP];
const choicesOf = (command: CommandDefinition): readonly string[] => command.arguments?.[0]?.choices ?? [];
const wordsOf = (command: CommandDefinition): string[] => [
  ...choicesOf(command),
  ...optionsOf(command).map(({ name }) => `--${name}`),
];
const firstWords = (commands: Commands): string[] => [...commands.map(({ name }) => name), "--help", "--version"];
const posixQuote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The words to offer, by what precedes them: nothing, a command, or a command and an option that takes a value. */
function wordsByContext(commands: Commands): [context: string, words: readonly string[]][] {
  return [
    ["", firstWords(commands)],
    ...commands.flatMap((command): [string, readonly string[]][] => [
      ...command.options
        .filter(({ value }) => value)
        .map(({ name, choices = [] }): [string, readonly string[]] => [`${command.name} --${name}`, choices]),
      [command.name, wordsOf(command)],
    ]),
  ];
}

function bash(commands: Commands): string {
  const cases = wordsByContext(commands).map(([context, words]) => {
    const pattern = context.includes(" ") ? `'${context}'` : `'${context} '*`;
    return `    ${pattern}) words='${words.join(" ")}' ;;`;
  });
  return `_forc_index() {
  local command='' words=''
  if [ "$COMP_CWORD" -gt 1 ]; then command="\${COMP_WORDS[1]}"; fi
  case "$command \${COMP_WORDS[COMP_CWORD-1]}" in
${cases.join("\n")}
  esac
  COMPREPLY=($(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _forc_index forc-index`;
}

function zsh(commands: Commands): string {
  const spec = ({ name, summary, value, choices, completes, repeatable }: OptionDefinition): string => {
    const action = choices
      ? `(${choices.join(" ")})`
      : { folder: "_files -/", file: "_files", text: " " }[completes ?? "text"];
    return `${repeatable ? "*" : ""}--${name}[${summary.replace(/[[\]:]/g, "\\$&")}]${value ? `:${name}:${action}` : ""}`;
  };
  const cases = commands.map((command) => {
    const positionals = (command.arguments ?? []).map(
      ({ name, choices }) => `::${name}:${choices ? `(${choices.join(" ")})` : " "}`,
    );
    return `    ${command.name}) _arguments ${[...optionsOf(command).map(spec), ...positionals].map(posixQuote).join(" ")} ;;`;
  });
  return `#compdef forc-index
_forc-index() {
  if (( CURRENT == 2 )); then
    local -a names=(
${commands.map(({ name, summary }) => `      ${posixQuote(`${name}:${summary}`)}`).join("\n")}
    )
    _describe command names
    return
  fi
  shift words
  (( CURRENT-- ))
  case $words[1] in
${cases.join("\n")}
  esac
}
if [[ $funcstack[1] == _forc-index ]]; then _forc-index "$@"; else compdef _forc-index forc-index; fi`;
}

function fish(commands: Commands): string {
  const valueFlags = ({ value, choices, completes }: OptionDefinition): string => {
    if (choices) return ` -x -a '${choices.join(" ")}'`;
    if (!value) return "";
    return { folder: " -x -a '(__fish_complete_directories)'", file: " -r -F", text: " -x" }[completes ?? "text"];
  };
  const lines = commands.flatMap((command) => {
    const inCommand = `-n '__fish_seen_subcommand_from ${command.name}'`;
    return [
      `-n __fish_use_subcommand -a ${command.name} -d ${posixQuote(command.summary)}`,
      ...choicesOf(command).map((choice) => `${inCommand} -a ${choice}`),
      ...optionsOf(command).map(
        (option) => `${inCommand} -l ${option.name}${valueFlags(option)} -d ${posixQuote(option.summary)}`,
      ),
    ];
  });
  return ["-f", ...lines].map((line) => `complete -c forc-index ${line}`).join("\n");
}

function powershell(commands: Commands): string {
  const entries = wordsByContext(commands).map(
    ([context, words]) => `    '${context}' = @(${words.map((word) => `'${word}'`).join(", ")})`,
  );
  return `Register-ArgumentCompleter -Native -CommandName forc-index -ScriptBlock {
  param($word, $ast, $cursor)
  $offers = @{
${entries.join("\n")}
  }
  $before = @($ast.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { $_.Extent.Text })
  $context = if ($before.Count -gt 1) { $before[1] } else { '' }
  if ($offers.ContainsKey("$context $($before[-1])")) { $context = "$context $($before[-1])" }
  $offers[$context] | Where-Object { $_ -and $_.StartsWith($word) } | ForEach-Object {
    [System.Management.Automation.CompletionResult]::new($_)
  }
}`;
}

function elvish(commands: Commands): string {
  const entries = wordsByContext(commands).map(([context, words]) => `    &'${context}'=[${words.join(" ")}]`);
  return `set edit:completion:arg-completer[forc-index] = {|@words|
  var offers = [
${entries.join("\n")}
  ]
  var context = ''
  if (> (count $words) 2) { set context = $words[1] }
  if (has-key $offers $context' '$words[-2]) { set context = $context' '$words[-2] }
  if (has-key $offers $context) {
    if (eq $offers[$context] []) { edit:complete-filename $words[-1] } else { all $offers[$context] }
  }
}`;
}
