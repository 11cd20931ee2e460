import { describeError } from "@forc-index/errors";
import { type Logger, pino } from "pino";

/** One JSON object a line, on stderr. */
export function createLogger(level: string): Logger {
  return pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      // Drivers hang queries, parameters and connection settings on their errors.
      serializers: {
        err: (error: unknown) => ({ message: describeError(error), code: (error as { code?: unknown } | null)?.code }),
      },
    },
    pino.destination({ dest: 2, sync: true }),
  );
}
