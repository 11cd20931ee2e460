import { UserError } from "@forc-index/errors";

/** Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** A mistake in the entities' SDL. Whoever knows the file's name can say `FILE:line:column: problem` instead. */
export class SdlError extends UserError {
  readonly place: Place;
  /** The message without the place. */
  readonly problem: string;

  constructor({ line, column }: Place, problem: string, hint: string) {
    super(`Entities, line ${line}, column ${column}: ${problem}`, hint);
    this.place = { line, column };
    this.problem = problem;
  }
}
