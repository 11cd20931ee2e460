import { UserError } from "@forc-index/errors";
import type { Context } from "hono";
import { z } from "zod";
import { RequestError } from "../request-error.ts";

/** Of any request but an upload. */
const MAX_BODY_BYTES = 16 * 1024;

export function validate<Value>(part: string, schema: z.ZodType<Value>, input: unknown): Value {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const place = issue?.path.length ? ` at \`${z.core.toDotPath(issue.path)}\`` : "";
  const cause = issue?.message.replace("Invalid input: ", "").slice(0, 200);
  throw new UserError(`The request's ${part} is not valid${place}: ${cause}.`);
}

/** Undefined if the body is longer than `maxBytes`. */
export async function readText({ req }: Context, maxBytes: number): Promise<string | undefined> {
  if (Number(req.header("content-length")) > maxBytes) return undefined;
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  try {
    for await (const piece of req.raw.body?.values({ preventCancel: true }) ?? []) {
      bytes += piece.length;
      if (bytes > maxBytes) return undefined;
      pieces.push(piece);
    }
  } catch (cause) {
    throw new UserError("The request's body was cut short.", "Send it again.", { cause });
  }
  return new TextDecoder().decode(Buffer.concat(pieces));
}

/** An empty body counts as `{}`. */
export async function readJson(context: Context): Promise<unknown> {
  const text = await readText(context, MAX_BODY_BYTES);
  if (text === undefined) throw new RequestError(413, `The request's body is over ${MAX_BODY_BYTES} bytes.`);
  try {
    return JSON.parse(text || "{}");
  } catch {
    throw new UserError("The request's body is not JSON.");
  }
}
