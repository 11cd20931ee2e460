import { queryError } from "@forc-index/graphql";
import type { HonoRequest } from "hono";

function checkSize(bytes: number, maxBytes: number): void {
  if (bytes > maxBytes) throw queryError("BODY_TOO_LARGE", `The request's body is larger than ${maxBytes} bytes.`);
}

/** Hono's `bodyLimit` turns every body into a web stream, which is slow and needed only when no length is declared. */
export async function readBody(request: HonoRequest, maxBytes: number): Promise<string> {
  const declared = request.header("content-length");
  if (declared !== undefined) {
    checkSize(Number(declared), maxBytes);
    return request.text();
  }
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const piece of request.raw.body?.values({ preventCancel: true }) ?? []) {
    bytes += piece.length;
    checkSize(bytes, maxBytes);
    pieces.push(piece);
  }
  return new TextDecoder().decode(Buffer.concat(pieces));
}
