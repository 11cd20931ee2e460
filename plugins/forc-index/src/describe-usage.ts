import type { NamespaceReply, QuotaName } from "@forc-index/sdk/management";
import { formatNumber, printField } from "./output.ts";

const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];

function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), BYTE_UNITS.length - 1);
  return `${formatNumber(Number((bytes / 1024 ** power).toFixed(1)))} ${BYTE_UNITS[power]}`;
}

const LOOKS: Record<QuotaName, readonly [label: string, format: (amount: number) => string, after: string]> = {
  indexers: ["Indexers", formatNumber, ""],
  storageBytes: ["Storage", formatBytes, ""],
  bundleBytes: ["Bundle", formatBytes, ", the largest"],
  handlerMsPerDay: ["Handlers", (ms) => `${formatNumber(ms / 1000)} s`, " today"],
  queriesPerSecond: ["Queries", formatNumber, " a second"],
  tables: ["Tables", formatNumber, ""],
  contracts: ["Contracts", formatNumber, ""],
  historyBytesPerDay: ["History", formatBytes, " fetched today"],
  contractReadsPerDay: ["Reads", formatNumber, " of contracts today"],
};

export const QUOTA_NAMES = Object.keys(LOOKS) as QuotaName[];

export function printUsage({ name, quotas, usage, reached }: NamespaceReply): void {
  printField("Namespace", name);
  // An older service has fewer.
  for (const quota of QUOTA_NAMES.filter((each) => each in usage)) {
    const [label, format, after] = LOOKS[quota];
    const limit = quotas[quota];
    const text = `${format(usage[quota])}${limit === null ? `${after}, with no limit` : ` of ${format(limit)}${after}`}`;
    const outcome = reached.find((each) => each.quota === quota)?.message;
    printField(label, outcome ? `${text}\n${outcome}` : text, outcome ? "red" : "bold");
  }
}
