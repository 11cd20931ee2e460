/** What went wrong with a request, named by what helps. */
export type FailureKind =
  /** No answer, or an error from a proxy: rest, and try another URL. */
  | "unavailable"
  /** Rest, and send fewer at a time. */
  | "rate-limited"
  /** Smaller pages, and fewer at a time. */
  | "timed-out"
  /** Smaller pages, at once. */
  | "too-large"
  /** It has not reached the anchor. */
  | "lagging"
  /** It contradicts the anchor. */
  | "different-chain"
  /** It answered, but not with all that was asked for. */
  | "bad-reply";

/** A request failed and may be tried again. The message completes a sentence that starts with the source's name. */
export class SourceFailure extends Error {
  override readonly name: string = "SourceFailure";
  readonly kind: FailureKind;
  readonly retryAfterMs: number | undefined;

  constructor(kind: FailureKind, message: string, retryAfterMs?: number) {
    super(message);
    this.kind = kind;
    this.retryAfterMs = retryAfterMs;
  }
}
