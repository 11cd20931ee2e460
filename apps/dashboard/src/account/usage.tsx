import type { NamespaceReply, QuotaName } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { formatBytes, formatDuration, formatNumber } from "../ui/format.ts";
import { Meter } from "../ui/page.tsx";

const NEARLY_FULL = 0.8;

const QUOTAS: Record<QuotaName, { label: string; format: (amount: number) => string }> = {
  indexers: { label: "Indexers", format: formatNumber },
  storageBytes: { label: "Storage", format: formatBytes },
  queriesPerSecond: { label: "Queries a second", format: (rate) => formatNumber(Number(rate.toFixed(1))) },
  handlerMsPerDay: { label: "Handler time today", format: (ms) => formatDuration(ms / 1000) },
  bundleBytes: { label: "Largest bundle", format: formatBytes },
  tables: { label: "Tables", format: formatNumber },
  contracts: { label: "Contracts", format: formatNumber },
  historyBytesPerDay: { label: "History fetched today", format: formatBytes },
  contractReadsPerDay: { label: "Contract reads today", format: formatNumber },
};

export function Usage({ namespace }: { namespace: NamespaceReply }): ReactNode {
  return (
    <dl className="figures">
      {Object.entries(QUOTAS).map(([name, { label, format }]) => {
        const [used, limit] = [namespace.usage[name as QuotaName], namespace.quotas[name as QuotaName]];
        const share = limit ? used / limit : 1;
        const tone = share >= 1 ? "bad" : share >= NEARLY_FULL ? "warn" : "good";
        return (
          <div key={name}>
            <dt>{label}</dt>
            <dd className="figure">{format(used)}</dd>
            <dd className="muted">
              {limit === null ? "no limit" : `of ${format(limit)}`}
              {limit !== null && <Meter label={label} share={share} tone={tone} />}
            </dd>
          </div>
        );
      })}
    </dl>
  );
}
