import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type Anchor, type BlockSource, type ChainHead, DifferentChainError } from "@forc-index/chain";
import { describeError, UserError } from "@forc-index/errors";
import { type CompressedSegment, SEGMENT_BYTES, Segment } from "../segment.ts";
import { HistoryError, MANIFEST_NAME } from "./file-format.ts";
import { type Manifest, parseManifest } from "./manifest.ts";
import { addHistoryFile, DRAFT_ENDING } from "./write-file.ts";

/** A reader makes two requests for each file, which favours large ones, and the export holds one in memory. */
const FILE_BYTES = 256 << 20;
/** The most work that a crash can cost. */
const FILE_MS = 10 * 60_000;
const LOCK_NAME = "export.lock";

export interface ExportOptions {
  readonly folder: string;
  readonly source: BlockSource;
  /** The last block. Default: the node's newest. */
  readonly to?: number;
  /** Ends the export with what has been fetched. */
  readonly signal: AbortSignal;
  readonly onProgress?: (position: { first: number; last: number; fetched: number }) => void;
  readonly onTrouble?: (cause: string | null) => void;
  readonly fileBytes?: number;
  readonly segmentBytes?: number;
}

export interface ExportResult {
  /** How many blocks this run added. */
  readonly added: number;
  readonly manifest: Manifest;
}

function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Two exports at once would each replace the other's manifest. */
async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const path = join(folder, LOCK_NAME);
  const holder = Number(await readFile(path, "utf8").catch(() => ""));
  if (holder > 0 && isRunning(holder)) {
    throw new UserError(
      `Process ${holder} is exporting to ${folder}.`,
      `Wait for it. If it is no export, delete ${path}.`,
    );
  }
  await rm(path, { force: true });
  await writeFile(path, String(process.pid), { flag: "wx" });
  return () => rm(path, { force: true });
}

async function readManifest(folder: string): Promise<Manifest | undefined> {
  try {
    return parseManifest(await readFile(join(folder, MANIFEST_NAME), "utf8"));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error instanceof HistoryError
      ? new UserError(`${folder} ${error.message}.`, "Export to another folder.")
      : error;
  }
}

async function findHead({ folder, source, signal }: ExportOptions, manifest: Manifest | undefined): Promise<ChainHead> {
  const last = manifest?.files.at(-1);
  const foreign = new UserError(`${folder} has another chain's history than this node's.`, "Export to another folder.");
  const head = await source
    .head(last ? [{ height: last.to, id: last.lastBlockId }] : [], signal)
    .catch((error: unknown) => {
      throw error instanceof DifferentChainError ? foreign : new UserError(describeError(error), "Check --fuel-node.");
    });
  if (manifest && manifest.chainId !== head.chainId) throw foreign;
  return head;
}

/** A node that was started from a snapshot has no early blocks, and a new export then starts where it does. */
async function findStart(
  { folder, source, signal, to }: ExportOptions,
  { files }: Manifest,
  anchor: Anchor,
): Promise<number> {
  const first = await source.firstHeight({ anchor, signal }).catch((error: unknown) => {
    throw new UserError(describeError(error), "Check --fuel-node.");
  });
  const from = (files.at(-1)?.to ?? first - 1) + 1;
  if (files.length === 0 && to !== undefined && to < first) {
    throw new UserError(`The node has no blocks before ${first}.`, "Raise --to, or use a node that has them.");
  }
  if (from >= first || (to !== undefined && to < from)) return from;
  throw new UserError(
    `${folder} ends at block ${from - 1}, and the node has no blocks before ${first}.`,
    "Go on with a node that has them, or export to another folder.",
  );
}

async function exportBlocks(options: ExportOptions): Promise<ExportResult> {
  const {
    folder,
    source,
    signal,
    onProgress,
    onTrouble,
    fileBytes = FILE_BYTES,
    segmentBytes = SEGMENT_BYTES,
  } = options;
  const stored = await readManifest(folder);
  for (const name of await readdir(folder)) {
    if (/^(blocks-|history\.json)/.test(name) && name.endsWith(DRAFT_ENDING)) await rm(join(folder, name));
  }
  const anchor = await findHead(options, stored);
  const to = options.to ?? anchor.height;
  if (to > anchor.height) throw new UserError(`The node has only reached block ${anchor.height}.`, "Lower --to.");

  let manifest = stored ?? { chainId: anchor.chainId, files: [] };
  const from = await findStart(options, manifest, anchor);
  let segment = new Segment();
  let file = { segments: [] as CompressedSegment[], bytes: 0, openedAt: Date.now() };

  function closeSegment(): void {
    if (segment.size === 0) return;
    const compressed = segment.compress();
    file.segments.push(compressed);
    file.bytes += compressed.chunks.reduce((sum, { data }) => sum + data.length, compressed.headers.length);
    segment = new Segment();
  }
  async function closeFile(): Promise<void> {
    closeSegment();
    const { segments } = file;
    file = { segments: [], bytes: 0, openedAt: Date.now() };
    if (segments.length > 0) manifest = await addHistoryFile(folder, manifest, segments);
  }

  try {
    for await (const blocks of from <= to ? source.blocks({ from, to }, { anchor, signal, onTrouble }) : []) {
      for (const block of blocks) {
        segment.add(block);
        if (segment.size >= segmentBytes) closeSegment();
        if (file.bytes >= fileBytes || Date.now() - file.openedAt > FILE_MS) await closeFile();
      }
      onProgress?.({ first: from, last: to, fetched: blocks.at(-1)?.height ?? from });
    }
  } catch (error) {
    if (error instanceof DifferentChainError) {
      throw new UserError(
        "The node went over to another chain during the export.",
        "Check --fuel-node, and run it again.",
      );
    }
    if (error !== signal.reason) throw error;
  }
  await closeFile();
  return { added: (manifest.files.at(-1)?.to ?? from - 1) + 1 - from, manifest };
}

/** Writes the blocks that a folder lacks as history files. It can be killed at any point, and read meanwhile. */
export async function exportHistory(options: ExportOptions): Promise<ExportResult> {
  const { folder } = options;
  try {
    await mkdir(folder, { recursive: true });
    const unlock = await lockFolder(folder);
    return await exportBlocks(options).finally(unlock);
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new UserError(
      `Cannot write to ${folder}: ${error.message}.`,
      "Mend that and run it again. What was written stays.",
    );
  }
}
