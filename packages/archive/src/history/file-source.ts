import { setMaxListeners } from "node:events";
import type { Block, BlockRange, BlockSource } from "@forc-index/chain";
import type { ContractHistory } from "../contract-history.ts";
import { mergeChunks } from "../merge-chunks.ts";
import { checkSample, ForeignHistoryError, listCheckedFiles, sampleOfBlock } from "./check-history.ts";
import { HistoryError, type HistoryRecord, type KeyedFile, pageOf, type Section } from "./file-format.ts";
import type { ChainReading, HistorySource } from "./history-source.ts";
import type { HistoryPlace } from "./place.ts";
import { blocksOf, readPage, readSection, readSegments } from "./read-file.ts";

/** Sections that are being fetched at once. */
const READ_AHEAD = 32;
/** How often the manifest is read again, while history is wanted. */
const REFRESH_MS = 60_000;
/** How long what failed is left alone. */
const REST_MS = { passing: 15_000, lasting: 600_000 };
/** After the first, blocks are compared with the node's no more often than this. */
const SAMPLE_MS = 5000;
/** A whole file stays in memory for this long after it was last read. */
const KEEP_FILE_MS = 30_000;

export interface FileSourceOptions {
  readonly place: HistoryPlace;
  /** Has the last word. */
  readonly node: BlockSource;
  /** Told why history is coming from elsewhere for now. */
  readonly onProblem: (cause: string) => void;
}

interface StartedSection {
  readonly file: KeyedFile;
  readonly contractId: string;
  readonly opened: Promise<
    { first: IteratorResult<HistoryRecord[]>; rest: AsyncIterator<HistoryRecord[]> } | undefined
  >;
}

const overlaps = (a: BlockRange, b: BlockRange): boolean => a.from <= b.to && b.from <= a.to;
const within = (a: BlockRange, b: BlockRange): BlockRange => ({
  from: Math.max(a.from, b.from),
  to: Math.min(a.to, b.to),
});

/** History files, checked against the node. It is for one chain: make another when the node is reset. */
export function createFileSource({ place, node, onProblem }: FileSourceOptions): HistorySource {
  let files: readonly KeyedFile[] = [];
  let refreshAt = 0;
  let sampleAt = 0;
  /** By first block, until when a file is left alone. */
  const resting = new Map<number, number>();
  let kept: { file: KeyedFile; segments: Awaited<ReturnType<typeof readSegments>>; expiry: NodeJS.Timeout } | undefined;

  function report({ message }: HistoryError): void {
    onProblem(`The history at ${place.name} ${message}. Those blocks come from the next source.`);
  }

  function setAside(error: unknown, file?: KeyedFile): void {
    if (!(error instanceof HistoryError)) throw error;
    report(error);
    const until = Date.now() + (error.isPassing ? REST_MS.passing : REST_MS.lasting);
    if (file && !error.isPassing && !(error instanceof ForeignHistoryError)) resting.set(file.from, until);
    // An export that has yet to write its first file is looked at again soon.
    else
      [files, refreshAt, sampleAt] = [
        [],
        error instanceof ForeignHistoryError ? until : Math.min(until, Date.now() + REFRESH_MS),
        0,
      ];
  }

  function isSampleDue(): boolean {
    if (Date.now() < sampleAt) return false;
    sampleAt = Date.now() + SAMPLE_MS;
    return true;
  }

  function* startSections(ids: readonly string[], range: BlockRange, signal: AbortSignal): Generator<StartedSection> {
    for (const file of files.filter((each) => overlaps(each, range))) {
      const pages = new Map<number, Promise<Map<string, Section>>>();
      for (const contractId of ids) {
        const number = pageOf(file.key, contractId, file.indexPages);
        const page = pages.get(number) ?? readPage(place, file, number, signal);
        pages.set(number, page);
        const opened = page.then(async (sections) => {
          const section = sections.get(contractId);
          const rest = section && readSection(place, file, contractId, section, signal);
          return rest && { first: await rest.next(), rest };
        });
        // It is awaited later, or never if the reader stops.
        opened.catch(() => {});
        yield { file, contractId, opened };
      }
    }
  }

  async function* readOn(
    started: StartedSection,
    range: BlockRange,
    reading: ChainReading,
  ): AsyncGenerator<ContractHistory> {
    const { file, contractId } = started;
    let { from, to } = within(range, file);
    const opened = await started.opened;
    for (let next = opened?.first; opened && next && !next.done && from <= to; next = await opened.rest.next()) {
      for (const record of next.value) {
        const part = { from, to: Math.min(to, record.segmentEnd) };
        if (part.to < from) continue;
        const transactions = [...mergeChunks([record], part)];
        const height = transactions[Math.floor(Math.random() * transactions.length)]?.blockHeight;
        if (height !== undefined && isSampleDue()) {
          const own = transactions.filter(({ blockHeight }) => blockHeight === height);
          await checkSample(node, { file, contractId, height, transactions: own }, reading);
        }
        yield { contractId, ...part, transactions };
        from = part.to + 1;
      }
    }
    if (from <= to) yield { contractId, from, to, transactions: [] };
  }

  async function segmentsOf(file: KeyedFile, signal: AbortSignal): Promise<NonNullable<typeof kept>["segments"]> {
    if (!kept?.file.key.equals(file.key)) {
      const forget = (): void => {
        clearTimeout(kept?.expiry);
        kept = undefined;
      };
      forget();
      kept = {
        file,
        segments: await readSegments(place, file, signal),
        expiry: setTimeout(forget, KEEP_FILE_MS).unref(),
      };
    }
    kept.expiry.refresh();
    return kept.segments;
  }

  return {
    name: "history files",
    waitMs: () => 0,

    async ranges(reading): Promise<BlockRange[]> {
      if (Date.now() >= refreshAt) {
        try {
          files = await listCheckedFiles(place, node, reading, report);
          refreshAt = Date.now() + REFRESH_MS;
        } catch (error) {
          setAside(error);
        }
      }
      const ranges: BlockRange[] = [];
      for (const { from, to } of files) {
        if ((resting.get(from) ?? 0) > Date.now()) continue;
        ranges.push({ from: ranges.at(-1)?.to === from - 1 ? (ranges.pop() as BlockRange).from : from, to });
      }
      return ranges;
    },

    async *contracts(ids, range, reading): AsyncGenerator<ContractHistory> {
      const ended = new AbortController();
      setMaxListeners(0, ended.signal);
      const abort = (): void => ended.abort(reading.signal.reason);
      reading.signal.addEventListener("abort", abort);
      const unstarted = startSections(ids, range, ended.signal);
      const started: StartedSection[] = [];
      try {
        for (let isFirst = true; ; isFirst = false) {
          reading.signal.throwIfAborted();
          while (started.length < READ_AHEAD && (isFirst || Date.now() < reading.deadline)) {
            const next = unstarted.next();
            if (next.done) break;
            started.push(next.value);
          }
          if (!started[0]) return;
          yield* readOn(started[0], range, reading);
          started.shift();
        }
      } catch (error) {
        setAside(error, started[0]?.file);
      } finally {
        reading.signal.removeEventListener("abort", abort);
        ended.abort();
      }
    },

    async *blocks(range, reading): AsyncGenerator<readonly Block[]> {
      for (const file of files.filter((each) => overlaps(each, range))) {
        try {
          for (const segment of await segmentsOf(file, reading.signal)) {
            reading.signal.throwIfAborted();
            if (!overlaps(segment, range)) continue;
            const blocks = blocksOf(segment, range);
            const sample = blocks.find(({ transactions }) => transactions.length > 0);
            if (sample && isSampleDue()) await checkSample(node, sampleOfBlock(file, sample), reading);
            yield blocks;
          }
        } catch (error) {
          return setAside(error, file);
        }
      }
    },
  };
}
