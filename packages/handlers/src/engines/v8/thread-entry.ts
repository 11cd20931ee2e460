import { readSync, writeSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { getHeapStatistics } from "node:v8";
import { Script } from "node:vm";
import { workerData } from "node:worker_threads";
import type { Call, Instance } from "../messages.ts";
import { startQuickJsFunctions } from "./borrowed-functions.ts";
import { bodyBytesOf, decodeFrame, encodeFrame, type Frame, LENGTHS_BYTES, PIPE } from "./frames.ts";
import { createInstance } from "./instance.ts";
import { CALL, HEAP_MB } from "./settings.ts";
import type { FromProcess } from "./start-process.ts";

/** The thread that keeps a V8 process's instances. It talks to the service directly, and blocks while it waits. */

const { runtimeScript, shared } = workerData as { runtimeScript: string; shared: Int32Array };

function read(length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let filled = 0; filled < length; ) {
    const count = readSync(PIPE, bytes, filled, length - filled, null);
    if (count === 0) process.exit();
    filled += count;
  }
  return bytes;
}

function receive<Header>(): Frame<Header> {
  const lengths = read(LENGTHS_BYTES);
  return decodeFrame(lengths, read(bodyBytesOf(lengths)));
}

function send(header: FromProcess, text: string): void {
  const frame = encodeFrame(header, text);
  for (let sent = 0; sent < frame.length; ) sent += writeSync(PIPE, frame, sent);
}

function ask(question: string): string | null {
  send("question", question);
  const [isAnswered, answer] = receive<boolean>();
  return isAnswered ? answer : null;
}

function isFull(): boolean {
  const isOverHalf = (): boolean => {
    const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
    return heap + external > (HEAP_MB / 2) << 20;
  };
  if (!isOverHalf()) return false;
  gc?.();
  return isOverHalf();
}

async function serve(): Promise<void> {
  const runtime = new Script(runtimeScript, { filename: "sandbox.js" });
  const borrow = await startQuickJsFunctions();
  const instances = new Map<number, Instance>();
  for (let calls = 0; ; await setImmediate()) {
    const [message, input] = receive<Omit<Call, "input"> | { drop: number }>();
    if ("drop" in message) {
      instances.delete(message.drop);
      continue;
    }
    const { instance, code, method } = message;
    Atomics.store(shared, CALL, (calls++ % 2 ** 30) + 1);
    if (code !== undefined) instances.set(instance, createInstance({ runtime, code, shared, ask, borrow }));
    const { output, ...result } = (instances.get(instance) as Instance).call(method, input);
    Atomics.store(shared, CALL, 0);
    send({ ...result, isFull: isFull() }, output);
  }
}

// As in the sandbox, the error of a promise that nobody awaits is lost.
process.on("unhandledRejection", () => {});
serve().catch((error) => {
  writeSync(2, String(error));
  process.exit(1);
});
