import type { DeploymentReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { useService } from "../session/service.tsx";
import { formatCompact, formatDuration, formatNumber } from "../ui/format.ts";
import { Meter } from "../ui/page.tsx";
import { isWaiting } from "./indexer.ts";
import type { Progress } from "./speed.ts";

const STATUSES = {
  SYNCING: { label: "Syncing", tone: "info" },
  LIVE: { label: "Live", tone: "good" },
  COMPLETED: { label: "Completed", tone: "good" },
  STALLED: { label: "Stalled", tone: "warn" },
  STOPPED: { label: "Stopped", tone: "idle" },
  FAILED: { label: "Failed", tone: "bad" },
} as const;

export function Status({ deployment }: { deployment: DeploymentReply }): ReactNode {
  const { label, tone } = isWaiting(deployment) ? { label: "Waiting", tone: "warn" } : STATUSES[deployment.status];
  return <span className={`status ${tone}`}>{label}</span>;
}

function describePace({ status, source }: DeploymentReply, { share, blocksPerSecond, secondsLeft }: Progress): string {
  if (status === "LIVE") return "At the tip";
  if (status === "COMPLETED") return "At its end block";
  const parts = [`${Math.floor(share * 1000) / 10}%`];
  if (status === "SYNCING" && blocksPerSecond !== undefined) parts.push(`${formatCompact(blocksPerSecond)} blocks/s`);
  if (status === "SYNCING" && secondsLeft) parts.push(`${formatDuration(secondsLeft)} left`);
  if (status === "SYNCING" && source) parts.push(`from ${source}`);
  return parts.join(" · ");
}

export function SyncProgress({ deployment }: { deployment: DeploymentReply }): ReactNode {
  const progress = useService().speedometer.progress(deployment);
  const { indexedHeight, startBlock } = deployment;
  return (
    <div className="sync">
      <div>
        <span>{isWaiting(deployment) ? "Waiting" : describePace(deployment, progress)}</span>
        <span className="muted">
          {indexedHeight < startBlock
            ? `from block ${formatNumber(startBlock)}`
            : `block ${formatNumber(indexedHeight)}`}
        </span>
      </div>
      <Meter label="Blocks indexed" share={progress.share} tone={STATUSES[deployment.status].tone} />
    </div>
  );
}
