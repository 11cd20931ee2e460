export { exportHistory } from "./export-history.ts";
export { fileSize } from "./file-format.ts";
export { createFileSource } from "./file-source.ts";
export type { ChainReading, HistorySource } from "./history-source.ts";
export { asHistorySource } from "./hyperfuel-history.ts";
export { openHistoryPlace } from "./place.ts";
