/** Every part gives up well before this. The guide promises 30 s. */
const DEADLINE_MS = 25_000;

/**
 * Ends the process if it has not ended by itself in time. That loses nothing: Postgres rolls back what was under way,
 * and an embedded one stops when we do.
 */
export function setStopDeadline(warn: (text: string) => void): void {
  setTimeout(() => {
    warn(`Stopping took over ${DEADLINE_MS / 1000} s, so the rest was cut off.`);
    process.exit(1);
  }, DEADLINE_MS).unref();
}
