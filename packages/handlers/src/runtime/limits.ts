export const MAX_HANDLERS = 1000;
export const MAX_RUNS_PER_BLOCK = 500_000;
export const MAX_WRITES_PER_BLOCK = 200_000;
/** Of `find`, `findMany` and `deleteMany` together. */
export const MAX_FINDS_PER_BLOCK = 20_000;
export const MAX_FOUND = 100_000;
/** Of one search's rows together, each counted as for the limit on one entity. */
export const MAX_FOUND_SIZE = 128 * 1024 * 1024;
export const MAX_INTERVAL_SECONDS = 366 * 86_400;
export const MAX_CONDITION_PARTS = 200;
export const MAX_LINES_PER_BLOCK = 1000;
export const MAX_LINE_LENGTH = 8000;
export const MAX_READS_PER_EVENT = 100;

/** A batch ends with the block that takes it past one of these. */
export const BATCH_WRITES = 50_000;
export const BATCH_LINES = 5000;
/** Each `find` looks through the batch's writes, so a batch with many of both is better cut short. */
export const BATCH_SCANNED_ROWS = 100_000;
