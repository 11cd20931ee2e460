import { MAX_BUNDLE_BYTES } from "@forc-index/project";
import { RequestError } from "../request-error.ts";
import { readText } from "./read-input.ts";

const MAX_BYTES_PER_ACCOUNT = 4 * MAX_BUNDLE_BYTES;

interface Upload {
  bytes: number;
  /** Set while it is still arriving. */
  cancel: (() => void) | undefined;
}

/** The upload counts against its account until `use` is done. `text` is undefined if it is over `maxBytes`. */
export type ReceiveUpload = <Result>(
  source: { readonly account: string | undefined; readonly request: Request; readonly maxBytes: number },
  use: (text: string | undefined) => Promise<Result>,
) => Promise<Result>;

/**
 * Uploads arrive side by side, so that a slow one holds up no other. When an account's take too much memory, its
 * oldest unfinished one is refused: were it the newest, stalled uploads could keep the account from deploying.
 */
export function createUploadReceiver(maxBytesPerAccount = MAX_BYTES_PER_ACCOUNT): ReceiveUpload {
  const accounts = new Map<string | undefined, Set<Upload>>();

  function makeRoom(uploads: Set<Upload>): void {
    let bytes = [...uploads].reduce((sum, upload) => sum + upload.bytes, 0);
    for (const upload of uploads) {
      if (bytes <= maxBytesPerAccount) return;
      if (!upload.cancel || upload.bytes === 0) continue;
      upload.cancel();
      bytes -= upload.bytes;
      upload.bytes = 0;
    }
  }

  return async ({ account, request, maxBytes }, use) => {
    const uploads = accounts.get(account) ?? new Set();
    const cancellation = new AbortController();
    const upload: Upload = {
      bytes: 0,
      cancel(): void {
        const message = `Your uploads under way are over ${maxBytesPerAccount.toLocaleString("en-US")} bytes together.`;
        cancellation.abort(new RequestError(429, message, "Send them one after another."));
      },
    };
    accounts.set(account, uploads.add(upload));
    try {
      const text = await readText(request, maxBytes, {
        signal: cancellation.signal,
        onProgress(bytes: number): void {
          upload.bytes = bytes;
          if (account !== undefined) makeRoom(uploads);
        },
      });
      upload.cancel = undefined;
      return await use(text);
    } finally {
      uploads.delete(upload);
      if (uploads.size === 0) accounts.delete(account);
    }
  };
}
