export interface OptionDefinition {
  /** Without its dashes. */
  readonly name: string;
  readonly short?: string;
  readonly summary: string;
  /** What help calls its value. A flag has none. */
  readonly value?: string;
  readonly choices?: readonly string[];
  /** What a shell should offer as its value. */
  readonly completes?: "file" | "folder";
  readonly repeatable?: boolean;
}

export interface ArgumentDefinition {
  readonly name: string;
  readonly summary: string;
  readonly required?: boolean;
  readonly choices?: readonly string[];
}

export interface CommandDefinition {
  readonly name: string;
  readonly summary: string;
  readonly arguments?: readonly ArgumentDefinition[];
  readonly options: readonly OptionDefinition[];
  /**
   * Imports the command only when it runs, so that help is instant. Its `run` takes the options, in camel case, after
   * the list of the arguments given if it defines any.
   */
  readonly load: () => Promise<{ run: (...input: never[]) => unknown }>;
}

export const SHELLS = ["bash", "zsh", "fish", "powershell", "elvish"] as const;
