import { existsSync, readlinkSync } from "node:fs";
import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Instance } from "../messages.ts";
import { createInstance } from "./instance.ts";
import { ANSWERED, type FromThread, type Greeting, type ThreadSettings, type ToThread } from "./thread-messages.ts";

/** A thread that keeps instances, and runs one call at a time. */

const OWN_TASK = "/proc/thread-self";

const settings = workerData as ThreadSettings;
const instances = new Map<number, Instance>();
const send = (message: Greeting | FromThread): void => parentPort?.postMessage(message);

function ask(question: string): string | null {
  Atomics.store(settings.shared, ANSWERED, 0);
  send({ question });
  while (Atomics.load(settings.shared, ANSWERED) === 0) Atomics.wait(settings.shared, ANSWERED, 0);
  return receiveMessageOnPort(settings.answers)?.message;
}

parentPort?.on("message", async (message: ToThread) => {
  if ("drop" in message) return void instances.delete(message.drop);
  const { instance, code, method, input } = message;
  if (code !== undefined) instances.set(instance, await createInstance({ ...settings, code, ask }));
  send((instances.get(instance) as Instance).call(method, input));
});
send({ task: existsSync(OWN_TASK) ? readlinkSync(OWN_TASK) : undefined });
