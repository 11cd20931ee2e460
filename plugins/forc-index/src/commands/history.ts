import { exportHistory, fileSize } from "@forc-index/archive/history";
import { createNodeSource, DEFAULT_NODE } from "@forc-index/chain";
import { UserError } from "@forc-index/errors";
import { counted, formatNumber, printJson, printStatus, printWarning } from "../output.ts";
import { createProgress } from "../progress.ts";

interface HistoryOptions {
  readonly fuelNode?: string;
  readonly fuelRpc?: string;
  readonly to?: string;
  readonly json?: boolean;
}

/** Heights are printed with commas, and get pasted back. */
function parseHeight(text: string): number {
  if (/^(\d{1,10}|\d{1,3}(,\d{3}){1,3})$/.test(text)) return Number(text.replaceAll(",", ""));
  throw new UserError(`--to is "${text}".`, "Give a block's height, such as 1200.");
}

export async function run([, folder = ""]: readonly string[], options: HistoryOptions): Promise<void> {
  const { fuelNode = DEFAULT_NODE, fuelRpc, to, json } = options;
  const stopping = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stopping.abort());
  const progress = createProgress(folder, "Exporting");
  let shownTrouble: string | null = null;
  function warn(cause: string | null, text = cause): void {
    if (text && cause !== shownTrouble) {
      progress.clear();
      printWarning(text);
    }
    shownTrouble = cause;
  }
  const node = createNodeSource({ urls: [fuelNode] });
  const source =
    fuelRpc === undefined
      ? node
      : (await import("@forc-index/chain/rpc")).createRpcSource({ url: fuelRpc, node, onFallback: warn });
  const { added, manifest } = await exportHistory({
    folder,
    source,
    to: to === undefined ? undefined : parseHeight(to),
    signal: stopping.signal,
    onProgress: ({ first, last, fetched }) => progress.update({ first, last, indexed: fetched }),
    onTrouble: (cause) => warn(cause, cause && `The export keeps trying: ${cause}`),
  }).finally(progress.clear);

  const { chainId, files } = manifest;
  const height = files.at(-1)?.to ?? null;
  const bytes = files.reduce((sum, file) => sum + fileSize(file), 0);
  const has =
    height === null
      ? "nothing yet"
      : `blocks ${formatNumber(files[0]?.from ?? 0)} to ${formatNumber(height)} in ${counted(files.length, "file")}`;
  printStatus(stopping.signal.aborted ? "Stopped" : "Exported", `${counted(added, "new block")}; ${folder} has ${has}`);
  if (json) printJson({ chainId, added, height, files: files.length, bytes });
  if (stopping.signal.aborted) process.exitCode = 1;
}
