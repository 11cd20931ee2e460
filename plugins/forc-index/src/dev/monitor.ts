import { describeError } from "@forc-index/errors";
import {
  type DeploymentReply,
  type IndexerName,
  type ManagementClient,
  ManagementError,
} from "@forc-index/sdk/management";
import { describeRows, positionOf, warnOfUndecoded } from "../describe-indexer.ts";
import { formatLine, PAGE_LINES } from "../log-line.ts";
import { formatNumber, printLine, printStatus, printWarning } from "../output.ts";
import { describeProgress } from "../progress.ts";
import { showName } from "../targets.ts";

/** How the service begins the problem of a deployment whose chain is gone. */
const NODE_WAS_RESET = /^The node of network "[^"]+" was reset/;
const PROGRESS_INTERVAL_MS = 5_000;
/** So that a handler that logs without end cannot hold up a redeploy. */
const MAX_PAGES_AT_ONCE = 5;

export interface Monitor {
  /** Keeps what an indexer logged in earlier runs from being shown. */
  skipOldLines(name: IndexerName): Promise<void>;
  follow(name: IndexerName, deployment: string): void;
  keepOnly(names: readonly IndexerName[]): void;
  /** Prints what is new, and gives the indexers whose node was reset. It never throws. */
  report(): Promise<string[]>;
}

interface Followed {
  readonly name: IndexerName;
  readonly deployment: string;
  /** The state that was last told. */
  told?: string;
  lastLine?: string;
  isWarned?: boolean;
  undecoded: number;
  progressDueAt: number;
}

const isMissing = (error: unknown): boolean => error instanceof ManagementError && error.status === 404;

export function createMonitor(client: ManagementClient): Monitor {
  const followed = new Map<string, Followed>();
  const cursors = new Map<string, number>();
  const troubled = new Set<string>();
  let lastFailure: string | undefined;

  async function reportNetworks(): Promise<void> {
    for (const { name, problem } of (await client.networks()).networks) {
      if (!problem && troubled.delete(name)) printStatus("Connected", `to the node of ${name}`);
      if (!problem || troubled.has(name)) continue;
      troubled.add(name);
      printStatus("Waiting", `for the node of ${name}: ${problem}`, "yellow");
    }
  }

  async function reportLines(key: string, indexer: Followed): Promise<void> {
    for (let page = 0; page < MAX_PAGES_AT_ONCE; page++) {
      const { lines } = await client.logs(indexer.name, { after: cursors.get(key) ?? 0, limit: PAGE_LINES });
      for (const line of lines) {
        cursors.set(key, line.id);
        // The deployment that is being replaced still runs the old code.
        if (line.deployment !== indexer.deployment) continue;
        printLine(formatLine(line, followed.size > 1 ? key : undefined));
        indexer.lastLine = line.message;
      }
      if (lines.length < PAGE_LINES) return;
    }
  }

  function reportState(key: string, indexer: Followed, deployment: DeploymentReply): void {
    const { status, problem, role, caughtUp, indexedHeight, undecoded, network } = deployment;
    const halted = status === "FAILED" || status === "STOPPED" || status === "STALLED";
    if (status === "STALLED" && troubled.has(network)) return;
    const state = halted ? status : role === "live" && caughtUp ? "served" : "syncing";
    const isNew = state !== indexer.told;
    indexer.told = state;
    for (const warning of deployment.warnings ?? []) if (!indexer.isWarned) printWarning(warning);
    indexer.isWarned = Boolean(deployment.warnings?.length);
    if (halted && isNew) {
      const wasLogged = problem !== null && indexer.lastLine?.includes(problem);
      printWarning(`${key} is ${status}${problem && !wasLogged ? `: ${problem}` : "."}`);
    } else if (state === "served") {
      const where = `at block ${formatNumber(indexedHeight)}, ${describeRows(deployment)}`;
      if (isNew) printStatus(status === "COMPLETED" ? "Completed" : "Live", `${key} ${where}`);
      if (undecoded > indexer.undecoded) warnOfUndecoded(deployment);
      indexer.undecoded = undecoded;
    } else if (state === "syncing" && performance.now() > indexer.progressDueAt) {
      indexer.progressDueAt = performance.now() + PROGRESS_INTERVAL_MS;
      printStatus("Syncing", `${key}, ${describeProgress(positionOf(deployment), 0)}`, "cyan");
    }
  }

  /** Whether its node was reset. */
  async function reportIndexer(key: string, indexer: Followed): Promise<boolean> {
    try {
      const { deployments } = await client.status(indexer.name);
      await reportLines(key, indexer);
      const deployment = deployments.find(({ id, role }) => id === indexer.deployment && role !== "previous");
      // Someone has deployed or rolled back from elsewhere.
      if (!deployment && deployments[0]) monitor.follow(indexer.name, deployments[0].id);
      if (!deployment) return false;
      if (NODE_WAS_RESET.test(deployment.problem ?? "")) return true;
      reportState(key, indexer, deployment);
    } catch (error) {
      if (!isMissing(error)) throw error;
      followed.delete(key);
      printWarning(`${key} was removed. The next change deploys it again.`);
    }
    return false;
  }

  const monitor: Monitor = {
    async skipOldLines(name: IndexerName): Promise<void> {
      if (cursors.has(showName(name))) return;
      const reply = await client.logs(name, { limit: 1 }).catch((error: unknown) => {
        if (!isMissing(error)) throw error;
      });
      cursors.set(showName(name), reply?.lines[0]?.id ?? 0);
    },
    follow(name: IndexerName, deployment: string): void {
      const progressDueAt = performance.now() + PROGRESS_INTERVAL_MS;
      followed.set(showName(name), { name, deployment, undecoded: 0, progressDueAt });
    },
    keepOnly(names: readonly IndexerName[]): void {
      const kept = names.map(showName);
      for (const key of followed.keys()) if (!kept.includes(key)) followed.delete(key);
    },
    async report(): Promise<string[]> {
      const reset: string[] = [];
      try {
        await reportNetworks();
        for (const [key, indexer] of [...followed]) if (await reportIndexer(key, indexer)) reset.push(key);
        lastFailure = undefined;
      } catch (error) {
        if (describeError(error) !== lastFailure) printWarning(describeError(error));
        lastFailure = describeError(error);
      }
      return reset;
    },
  };
  return monitor;
}
