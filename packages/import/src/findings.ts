import { UserError } from "@forc-index/errors";

const MAX_LISTED = 100;

/** All that is wrong with a project, so that its owner can mend it in one go. A place is like `config.yaml:7`. */
export class Findings {
  readonly warnings: string[] = [];
  readonly #refusals = new Set<string>();

  refuse(place: string, problem: string, mend: string): undefined {
    this.#refusals.add(`${place}: ${problem} ${mend}`.trimEnd());
    return undefined;
  }

  warn(place: string, text: string): void {
    this.warnings.push(`${place}: ${text}`);
  }

  /** Gives undefined if the work throws a `UserError`, which is noted. */
  attempt<Result>(place: string | undefined, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.#refusals.add([place && `${place}:`, error.message, error.hint].filter(Boolean).join(" "));
      return undefined;
    }
  }

  throwIfRefused(): void {
    const lines = [...this.#refusals];
    const unlisted = lines.splice(MAX_LISTED).length;
    if (lines.length > 0) throw new UserError([...lines, ...(unlisted ? [`And ${unlisted} more.`] : [])].join("\n"));
  }
}
