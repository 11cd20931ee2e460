import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import wasm from "@jitl/quickjs-wasmfile-release-sync/wasm";
import { ANSWERED, type FromThread, type ThreadSettings, type ToThread } from "../messages.ts";
import { createInstance, type Instance } from "./instance.ts";
import { compileWithSmallMemory } from "./wasm-memory.ts";

/** A thread that keeps instances, and runs one call at a time. */

// QuickJS learns the time and the zone from here: it is always 1970, in UTC.
Date.now = (): number => 0;
Date.prototype.getTimezoneOffset = (): number => 0;

const settings = workerData as ThreadSettings;
const wasmModule = compileWithSmallMemory(Buffer.from(wasm, "base64"));
const instances = new Map<number, Instance>();
const send = (message: FromThread): void => parentPort?.postMessage(message);

function ask(question: string): string | null {
  Atomics.store(settings.shared, ANSWERED, 0);
  send({ question });
  while (Atomics.load(settings.shared, ANSWERED) === 0) Atomics.wait(settings.shared, ANSWERED, 0);
  return receiveMessageOnPort(settings.answers)?.message;
}

parentPort?.on("message", async (message: ToThread) => {
  if ("drop" in message) return void instances.delete(message.drop);
  const { instance, code, method, input } = message;
  if (code !== undefined) instances.set(instance, await createInstance({ ...settings, wasmModule, code, ask }));
  send((instances.get(instance) as Instance).call(method, input));
});
send("ready");
