/**
 * A mistake in what a user or an operator gave us. It is shown without a stack trace and never retried.
 *
 * @example throw new UserError("Forc.toml has no index section.", "Run `forc index create`.");
 */
export class UserError extends Error {
  override readonly name: string = "UserError";
  /** What to do about it. */
  readonly hint: string | undefined;

  constructor(message: string, hint?: string, options?: ErrorOptions) {
    super(message, options);
    this.hint = hint;
  }
}

/** One line for a status or a log, whatever was thrown. */
export function describeError(error: unknown): string {
  if (error instanceof UserError && error.hint) return `${error.message} ${error.hint}`;
  // Node reports a refused connection to a name with several addresses this way, with no message of its own.
  if (error instanceof AggregateError && !error.message) return describeError(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
