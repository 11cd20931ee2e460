import { readFileSync } from "node:fs";
import { BLOCK_MS, HANDLER_MS, type Halt } from "./messages.ts";

export const WATCH_MS = 100;
/** Linux counts 100 ticks a second for every program, whatever its own timer does. */
const TICK_MS = 10;

export function readProcessCpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** `task` is where a thread's /proc/thread-self leads. Without one, all of the process's threads count. */
export function readThreadCpuMs(task: string | undefined): number {
  if (task === undefined) return readProcessCpuMs();
  const stat = readFileSync(`/proc/${task}/stat`, "latin1");
  const [user, system] = stat
    .slice(stat.lastIndexOf(")") + 2)
    .split(" ")
    .slice(11);
  return (Number(user) + Number(system)) * TICK_MS;
}

/**
 * Gives a function to call now and then during one call, with the item that is running. It counts CPU time, so that a
 * busy machine fails no handler.
 */
export function watchCpu(handlerMs: number, readCpuMs: () => number): (item: number) => Halt | undefined {
  let before: { readonly cpuMs: number; readonly time: number; readonly item: number } | undefined;
  let [itemMs, callMs] = [0, 0];
  return (item) => {
    const now = { cpuMs: readCpuMs(), time: performance.now(), item };
    // Several threads together can use more than the time that has passed.
    const usedMs = before ? Math.min(now.cpuMs - before.cpuMs, now.time - before.time) : 0;
    itemMs = before?.item === item ? itemMs + usedMs : 0;
    callMs += usedMs;
    before = now;
    // Outside any handler the time is mostly ours, in loading and parsing, which a low limit must not cut short.
    if (itemMs > (item === -1 ? Math.max(handlerMs, HANDLER_MS) : handlerMs)) return "time";
    return callMs > BLOCK_MS ? "block-time" : undefined;
  };
}
