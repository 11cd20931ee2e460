import { UserError } from "@forc-index/errors";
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

interface ReadOptions {
  /** Its reason is thrown, even while no bytes are coming. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytes: number) => void;
}

/** Undefined if the body is longer than `maxBytes`. The server cuts off one that is late: see listen.ts. */
export async function readText(
  request: Request,
  maxBytes: number,
  { signal, onProgress }: ReadOptions = {},
): Promise<string | undefined> {
  if (Number(request.headers.get("content-length")) > maxBytes) return undefined;
  if (!request.body) return "";
  // Cancelling the stream would close the connection before the refusal is sent.
  const reader = request.body.getReader();
  signal?.addEventListener("abort", () => reader.releaseLock());
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      bytes += piece.value.length;
      if (bytes > maxBytes) return undefined;
      pieces.push(piece.value);
      onProgress?.(bytes);
    }
  } catch (cause) {
    signal?.throwIfAborted();
    throw new UserError("The request's body was cut short.", "Send it again.", { cause });
  } finally {
    reader.releaseLock();
  }
  return new TextDecoder().decode(Buffer.concat(pieces));
}

/** An empty body counts as `{}`. */
export async function readJson(request: Request): Promise<unknown> {
  const text = await readText(request, MAX_BODY_BYTES);
  if (text === undefined) throw new RequestError(413, `The request's body is over ${MAX_BODY_BYTES} bytes.`);
  try {
    return JSON.parse(text || "{}");
  } catch {
    throw new UserError("The request's body is not JSON.");
  }
}
