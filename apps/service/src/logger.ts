import { describeError } from "@forc-index/errors";
import { type Logger, pino } from "pino";

/** Drivers hang queries, parameters and connection settings on their errors, and drizzle puts them in its message. */
function describeForLog(error: unknown): { message: string; code: unknown } {
  if (error instanceof Error && "params" in error) return describeForLog(error.cause);
  return { message: describeError(error), code: (error as { code?: unknown } | null | undefined)?.code };
}

/** One JSON object a line, on stderr. */
export function createLogger(level: string): Logger {
  return pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeForLog },
    },
    pino.destination({ dest: 2, sync: true }),
  );
}
