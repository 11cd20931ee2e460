import { execFileSync, spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { describeUnless } from "../../../test/support/skip.ts";
import { completionScripts } from "./completion-scripts.ts";
import { commands } from "./definitions.ts";

/** For each shell, code that loads a script and prints what it offers after `words`, whose last is being typed. */
const askers = {
  bash: (script, words) =>
    `${script}\nCOMP_WORDS=('${words.join("' '")}'); COMP_CWORD=${words.length - 1}; _forc_index; printf '%s\\n' "\${COMPREPLY[@]}"`,
  fish: (script, words) => `${script}\ncomplete --do-complete '${words.join(" ")}'`,
  // Elvish has its editor's variables only on a terminal.
  elvish: (script, words) =>
    `var edit: = (ns [&completion:=(ns [&arg-completer=[&]]) &complete-filename~={|_| }])\n${script}
    $edit:completion:arg-completer[forc-index] '${words.join("' '")}' | each $echo~`,
  // zsh completes only on a terminal, so it is given one.
  zsh: (script, words) => `zmodload zsh/zpty; export SCRIPT=$(cat <<'END'\n${script}\nEND\n); zpty z zsh -fi
    zpty -w z 'autoload -U compinit; compinit -uD; eval "$SCRIPT"; bindkey -e; unsetopt list_ambiguous; echo RE""ADY'; zpty -r z _ '*READY*'
    zpty -w z $'${words.join(" ")}\\t\\C-a: \\necho DO""NE'; zpty -r z shown '*DONE*'; zpty -d z; print -r -- $shown`,
};

for (const [shell, ask] of Object.entries(askers)) {
  describeUnless(spawnSync(shell, ["--version"]).error && `${shell} is not on PATH`)(`completions in ${shell}`, () => {
    test.each([
      [["r"], ["resume", "rollback", "remove"], "--wait"],
      [["deploy", "--wait", "--"], ["--reindex", "--url"], "--follow"],
      [["start", "--role", ""], ["all", "api", "worker"], "--port"],
      [["completions", ""], ["fish", "powershell"], "deploy"],
    ])("after %j", (words, expected, unexpected) => {
      const code = ask(completionScripts[shell](commands), ["forc-index", ...words]);
      const offers = execFileSync(shell, ["-c", code], { encoding: "utf8", timeout: 60_000 });
      for (const word of expected) expect(offers).toContain(word);
      expect(offers).not.toContain(unexpected);
    });
  });
}
