import { z } from "zod";
import { fileSize, HISTORY_VERSION, HistoryError, type KeyedFile, keyOf, MANIFEST_NAME } from "./file-format.ts";

export const MAX_MANIFEST_BYTES = 64 << 20;
const MAX_FILE_BYTES = 1 << 30;

/** The list of a place's files, which are in order and leave no gap. */
export interface Manifest {
  readonly chainId: string;
  readonly files: readonly KeyedFile[];
}

const height = z.int32().min(0);
const stored = z.object({
  chainId: z.string().regex(/^\d{1,20}$/),
  files: z.array(
    z.object({
      from: height,
      to: height,
      lastBlockId: z.string().regex(/^0x[0-9a-f]{64}$/),
      indexOffset: z.int().min(0),
      indexPages: z.int().min(1),
    }),
  ),
});

/** @throws HistoryError */
export function parseManifest(text: string): Manifest {
  const invalid = new HistoryError(`has a ${MANIFEST_NAME} that \`forc index history export\` did not write`);
  let json: { readonly version?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    throw invalid;
  }
  if (typeof json?.version === "number" && json.version > HISTORY_VERSION) {
    throw new HistoryError(`has format ${json.version}, which needs a newer forc-index`);
  }
  const { data } = stored.safeParse(json);
  if (!data || json?.version !== HISTORY_VERSION) throw invalid;
  const files: KeyedFile[] = [];
  for (const file of data.files) {
    const before = files.at(-1);
    if (file.to < file.from || (before && file.from !== before.to + 1) || fileSize(file) > MAX_FILE_BYTES)
      throw invalid;
    files.push({ ...file, key: keyOf(before?.key ?? data.chainId, file) });
  }
  return { chainId: data.chainId, files };
}

export function printManifest({ chainId, files }: Manifest): string {
  const lines = files.map(({ key: _, ...file }) => `\n${JSON.stringify(file)}`);
  return `{"version":${HISTORY_VERSION},"chainId":"${chainId}","files":[${lines.join()}\n]}\n`;
}
