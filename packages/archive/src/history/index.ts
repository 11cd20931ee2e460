export type { ChainReading } from "./check-history.ts";
export { exportHistory } from "./export-history.ts";
export { fileSize } from "./file-format.ts";
export { createHistorySource, type HistorySource } from "./history-source.ts";
export { openHistoryPlace } from "./place.ts";
