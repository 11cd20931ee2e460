import { existsSync, readdirSync, readFileSync } from "node:fs";

export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return { seconds: (performance.now() - started) / 1000, result };
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const median = (values) => percentile(values, 0.5);

/** Three significant digits. */
export const figure = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

export function report(measure, result) {
  console.log(`» ${measure}: ${result}`);
}

/** These read /proc, and give NaN where there is none. */
function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
}

export const peakMegabytes = (pid) => Number(/VmHWM:\s+(\d+)/.exec(readProc(pid, "status"))?.[1]) / 1024;

/** From the process's state on. */
const statusOf = (pid) => readProc(pid, "stat").split(") ")[1]?.split(" ").map(Number) ?? [];

export const parentOf = (pid) => statusOf(pid)[1];

/** With that of its children that have ended. */
export function cpuSeconds(pid) {
  const [user, system, childrenUser, childrenSystem] = statusOf(pid).slice(11);
  return (user + system + childrenUser + childrenSystem) / 100;
}

const listProcesses = () => (existsSync("/proc") ? readdirSync("/proc") : []).map(Number).filter(Number.isInteger);

export const childrenOf = (pid) => listProcesses().filter((other) => parentOf(other) === pid);

export const commandOf = (pid) => readProc(pid, "cmdline");

export const treeCpuSeconds = (pid) =>
  childrenOf(pid).reduce((sum, child) => sum + (cpuSeconds(child) || 0), cpuSeconds(pid));

/** For a result of `withCpu`. */
export function describeCpu({ seconds, cpu }) {
  const parts = Object.entries(cpu).filter(([, used]) => used >= 0);
  return `${figure(seconds)} s; CPU: ${parts.map(([part, used]) => `${part} ${figure(used)} s`).join(", ")}`;
}
