import { UserError } from "@forc-index/errors";
import { bearerHeaders, type IndexerReply } from "@forc-index/sdk/management";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { storedToken } from "../session/session.ts";
import { ErrorNotice } from "../ui/states.tsx";

/** A link could not carry the token, and would save an error, or a part of the table, as if it were the file. */
async function download({ path, identifier }: IndexerReply, table: string): Promise<void> {
  const response = await fetch(`${path}/export/${table}`, { headers: bearerHeaders(storedToken.get()) });
  if (!response.ok) throw new UserError((await response.json()).errors[0].message);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = `${identifier}-${table}-${response.headers.get("x-indexed-height")}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}

export function DownloadButton({ indexer, table }: { indexer: IndexerReply; table: string }): ReactNode {
  const { mutate, isPending, error } = useMutation({ mutationFn: () => download(indexer, table) });
  return (
    <>
      <ErrorNotice error={error} />
      <button type="button" className="button" disabled={isPending} title="The whole table" onClick={() => mutate()}>
        {isPending ? "Downloading…" : "Download CSV"}
      </button>
    </>
  );
}
