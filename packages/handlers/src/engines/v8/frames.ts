/** A message on the pipe to a V8 process: two lengths, a header as JSON, and a text that is not parsed on the way. */

export const PIPE = 3;
export const LENGTHS_BYTES = 8;

export type Frame<Header> = readonly [header: Header, text: string];

export function encodeFrame(header: unknown, text: string): Buffer {
  const json = JSON.stringify(header);
  const [headerBytes, textBytes] = [Buffer.byteLength(json), Buffer.byteLength(text)];
  const frame = Buffer.allocUnsafe(LENGTHS_BYTES + headerBytes + textBytes);
  frame.writeUInt32BE(headerBytes, 0);
  frame.writeUInt32BE(textBytes, 4);
  frame.write(json, LENGTHS_BYTES);
  frame.write(text, LENGTHS_BYTES + headerBytes);
  return frame;
}

export const bodyBytesOf = (lengths: Buffer): number => lengths.readUInt32BE(0) + lengths.readUInt32BE(4);

export function decodeFrame<Header>(lengths: Buffer, body: Buffer): Frame<Header> {
  const headerBytes = lengths.readUInt32BE(0);
  return [JSON.parse(body.toString("utf8", 0, headerBytes)), body.toString("utf8", headerBytes)];
}
