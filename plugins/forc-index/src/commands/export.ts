import { once } from "node:events";
import { Readable } from "node:stream";
import { describeError, UserError } from "@forc-index/errors";
import { formatNumber, harmless, isTerminal, printStatus } from "../output.ts";
import { required } from "../required-argument.ts";
import { queryAddress } from "../service.ts";
import { type ClientOptions, findOneTarget, showName } from "../targets.ts";

interface ExportOptions extends ClientOptions {
  readonly format?: "csv" | "jsonl";
}

async function copyToOutput(body: ReadableStream<Uint8Array>): Promise<void> {
  const { stdout } = process;
  for await (const text of Readable.from(body, { objectMode: false }).setEncoding("utf8")) {
    if (!stdout.write(isTerminal(stdout) ? harmless(text.replaceAll("\r\n", "\n")) : text)) await once(stdout, "drain");
  }
}

export async function run([first, second]: readonly string[], options: ExportOptions): Promise<void> {
  const table = required(second ?? first, "export [NAMESPACE/IDENTIFIER] TABLE");
  const format = options.format ?? (options.json ? "jsonl" : "csv");
  if (options.json && format === "csv") throw new UserError("Give --json or --format csv, not both.");
  const name = showName(await findOneTarget(second === undefined ? undefined : first, options));
  const { url, headers } = queryAddress(`${name}/export/${encodeURIComponent(table)}?format=${format}`, options);
  const response = await fetch(url, { headers, redirect: "manual" }).catch(() => {
    throw new UserError(`No answer came from ${url}.`, "Run `forc index start`, or check --url.");
  });
  const block = response.headers.get("x-indexed-height");
  if (!response.ok || !response.body || block === null) {
    const reply = (await response.json().catch(() => undefined)) as { errors?: { message: string }[] } | undefined;
    throw new UserError(reply?.errors?.[0]?.message ?? `${url} answered with HTTP ${response.status}, and no rows.`);
  }
  await copyToOutput(response.body).catch((error: unknown) => {
    throw new UserError(`The export broke off, so it is not whole: ${describeError(error)}.`, "Run it again.");
  });
  printStatus("Exported", `${table} of ${name} as of block ${formatNumber(Number(block))}`);
}
