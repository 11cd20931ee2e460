import { UserError } from "@forc-index/errors";
import type { ContentfulStatusCode } from "hono/utils/http-status";

/** A user's mistake with a status other than 400. */
export class RequestError extends UserError {
  readonly status: ContentfulStatusCode;

  constructor(status: ContentfulStatusCode, message: string, hint?: string) {
    super(message, hint);
    this.status = status;
  }
}
