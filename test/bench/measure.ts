import { readFileSync } from "node:fs";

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

export function cpuSeconds(pid) {
  const fields = readProc(pid, "stat").split(") ")[1]?.split(" ") ?? [];
  return (Number(fields[11]) + Number(fields[12])) / 100;
}
