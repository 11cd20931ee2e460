import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import type { Call, CallResult } from "../messages.ts";
import { parseOutput } from "../sandbox-fault.ts";
import { loadScript } from "../scripts.ts";
import type { EngineKind, Reply, Thread } from "../thread.ts";
import { bodyBytesOf, decodeFrame, encodeFrame, type Frame, LENGTHS_BYTES, PIPE } from "./frames.ts";
import { HEAP_MB, type ProcessSettings } from "./settings.ts";

// A thread's heap limit alone does not protect its process: V8 aborts when one array, map or string outgrows it. So
// each thread has a process to itself.

export type FromProcess = "question" | (Omit<CallResult, "output"> & { readonly isFull: boolean });

const MAX_KEPT_ERROR_LENGTH = 4000;

function readFrames(pipe: Socket, onFrame: (frame: Frame<FromProcess>) => void): void {
  let lengths: Buffer | undefined;
  const take = (bytes: number): Buffer | null => pipe.read(bytes);
  pipe.on("readable", () => {
    for (lengths ??= take(LENGTHS_BYTES) ?? undefined; lengths?.length === LENGTHS_BYTES; ) {
      const body = take(bodyBytesOf(lengths));
      if (body?.length !== bodyBytesOf(lengths)) return;
      onFrame(decodeFrame(lengths, body));
      lengths = take(LENGTHS_BYTES) ?? undefined;
    }
  });
}

async function startProcess(handlerMs: number): Promise<Thread> {
  const [watchdog, threadScript, runtimeScript] = await Promise.all([
    loadScript("v8-watchdog"),
    loadScript("v8-thread"),
    loadScript("handler-runtime"),
  ]);
  const settings: ProcessSettings = { threadScript, runtimeScript, handlerMs };
  const child = spawn(process.execPath, ["--expose-gc", "-"], {
    // It gets none of the service's secrets.
    env: { TZ: "UTC", LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    stdio: ["pipe", "pipe", "pipe", "pipe"],
  });
  await once(child, "spawn");
  const pipe = child.stdio[PIPE] as Socket;
  let [verdict, errors] = ["", ""];
  child.stdout.on("data", (text) => {
    verdict += text;
  });
  child.stderr.on("data", (text) => {
    errors = (errors + text).slice(0, MAX_KEPT_ERROR_LENGTH);
  });
  // A write to a process that has ended fails, and `close` tells why it did.
  for (const stream of [child.stdin, pipe]) stream.on("error", () => {});
  child.stdin.end(`const settings = ${JSON.stringify(settings)};\n${watchdog}`);

  const instances = new Set<number>();
  let alive = true;
  let running: { onFrame(frame: Frame<FromProcess>): void; onClose(): void } | undefined;
  const closed = once(child, "close").then(() => {
    alive = false;
    running?.onClose();
  });
  readFrames(pipe, (frame) => running?.onFrame(frame));

  function explainEnd(): CallResult | Error {
    const halted = parseOutput(verdict);
    if (halted) return { output: "", item: -1, memoryBytes: 1, ...halted };
    if (/out of memory|Fatal JavaScript/i.test(errors)) return { output: "", halt: "memory", item: -1, memoryBytes: 0 };
    return new Error(`The process of trusted handlers ended with ${child.signalCode ?? child.exitCode}. ${errors}`);
  }

  async function end(): Promise<void> {
    alive = false;
    child.kill("SIGKILL");
    await closed;
  }

  async function call({ input, ...header }: Call, answer: Reply): Promise<CallResult> {
    instances.add(header.instance);
    const result = await new Promise<CallResult | Error>((resolve) => {
      running = {
        onClose: () => resolve(explainEnd()),
        async onFrame([reply, text]): Promise<void> {
          if (reply !== "question") {
            if (reply.isFull && header.code === undefined) void end();
            return resolve({ ...reply, output: text });
          }
          const given = await answer(text);
          pipe.write(encodeFrame(given !== null, given ?? ""));
        },
      };
      if (alive) pipe.write(encodeFrame(header, input));
      else running.onClose();
    });
    running = undefined;
    if (result instanceof Error) throw result;
    return result;
  }

  return {
    get alive(): boolean {
      return alive;
    },
    get instanceCount(): number {
      return instances.size;
    },
    call,
    drop(instance: number): void {
      instances.delete(instance);
      if (alive) pipe.write(encodeFrame({ drop: instance }, ""));
    },
    end,
  };
}

/** For trusted code, which it does not contain. */
export const v8: EngineKind = {
  startThread: startProcess,
  maxMemoryBytes: HEAP_MB << 20,
  maxIdleBytes: (HEAP_MB / 4) << 20,
};
