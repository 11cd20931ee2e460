import { setTimeout as sleep } from "node:timers/promises";
import { Client, type ClientReadableStream, credentials, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import type { BlockRange } from "../block-source.ts";
import type { NodeSettings } from "../node/node-settings.ts";
import { SourceFailure } from "../source-failure.ts";
import { emptyCodec, heightCodec, type ResponseMessage, rangeCodec, responseCodec } from "./messages.ts";
import type { RpcUrl } from "./rpc-url.ts";

/** The calls of fuel-core's block aggregator. Each throws a `SourceFailure`, or the signal's reason. */
export interface RpcClient {
  /** The last block that it has. It fills itself from the node's database, so it may be far behind. */
  syncedHeight(signal: AbortSignal): Promise<number>;
  /** It may end short. Nothing more is fetched while the caller does not read. */
  range(range: BlockRange, signal: AbortSignal): AsyncGenerator<ResponseMessage>;
  /** Tells of each new block until it is aborted, and subscribes again after any failure. */
  subscribe(onBlock: () => void, signal: AbortSignal): Promise<void>;
}

const SERVICE = "/blockaggregator.BlockAggregator";
const RESUBSCRIBE_MS = 5000;
/** HTTP/2's own 64 KiB would allow one round trip for each block. */
const WINDOW_BYTES = 8 << 20;
const MAX_ERROR_LENGTH = 300;

export function createRpcClient({ url, address, authorization, redact }: RpcUrl, settings: NodeSettings): RpcClient {
  const client = new Client(
    address,
    url.protocol === "https:" ? credentials.createSsl() : credentials.createInsecure(),
    {
      "grpc.max_receive_message_length": settings.maxReplyBytes,
      "grpc.initial_reconnect_backoff_ms": Math.max(100, settings.minBackoffMs),
      "grpc.max_reconnect_backoff_ms": Math.max(100, settings.maxBackoffMs),
      "grpc.primary_user_agent": "forc-index",
      "grpc-node.flow_control_window": WINDOW_BYTES,
      // It talks to the address that it was given and to no other, as our HTTP client does.
      "grpc.enable_http_proxy": 0,
      "grpc.service_config_disable_resolution": 1,
      "grpc.enable_channelz": 0,
    },
  );
  const metadata = new Metadata();
  if (authorization) metadata.set("authorization", authorization);

  function failureOf(error: unknown): SourceFailure {
    const { code, details, message } = error as Partial<ServiceError>;
    const said = redact(details ?? message ?? "")
      .slice(0, MAX_ERROR_LENGTH)
      .replace(/[\p{Cc}\p{Cs}]+/gu, " ")
      .trim();
    if (code === status.UNAVAILABLE) {
      return new SourceFailure(
        "unavailable",
        `could not be reached (${said}): check the node's --rpc-ip and --rpc-port`,
      );
    }
    return new SourceFailure(code === status.DEADLINE_EXCEEDED ? "timed-out" : "bad-reply", `answered: ${said}`);
  }

  async function* read(
    stream: ClientReadableStream<ResponseMessage>,
    signal: AbortSignal,
    timeoutMs?: number,
  ): AsyncGenerator<ResponseMessage> {
    let [isWaiting, isSilent] = [true, false];
    const cancel = (): void => stream.cancel();
    const onSilence = (): void => {
      isSilent = isWaiting;
      if (isSilent) cancel();
    };
    const silence = timeoutMs === undefined ? undefined : setTimeout(onSilence, timeoutMs);
    // Cancelling is an error too, and may come after the last read.
    stream.on("error", () => {});
    signal.addEventListener("abort", cancel);
    try {
      signal.throwIfAborted();
      for await (const response of stream) {
        isWaiting = false;
        yield response;
        isWaiting = true;
        silence?.refresh();
      }
    } catch (error) {
      signal.throwIfAborted();
      throw isSilent
        ? new SourceFailure("timed-out", `sent nothing for ${(timeoutMs ?? 0) / 1000} s`)
        : failureOf(error);
    } finally {
      clearTimeout(silence);
      signal.removeEventListener("abort", cancel);
      cancel();
    }
  }

  return {
    syncedHeight: (signal) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        const cancel = (): void => call.cancel();
        const options = { deadline: Date.now() + settings.headTimeoutMs };
        const path = `${SERVICE}/GetSyncedBlockHeight`;
        const call = client.makeUnaryRequest(
          path,
          emptyCodec.encode,
          heightCodec.decode,
          {},
          metadata,
          options,
          (error, reply) => {
            signal.removeEventListener("abort", cancel);
            if (reply) resolve(reply.height);
            else reject(signal.aborted ? signal.reason : failureOf(error));
          },
        );
        signal.addEventListener("abort", cancel);
      }),

    range({ from: start, to: end }, signal) {
      const path = `${SERVICE}/GetBlockRange`;
      const stream = client.makeServerStreamRequest(
        path,
        rangeCodec.encode,
        responseCodec.decode,
        { start, end },
        metadata,
      );
      return read(stream, signal, settings.timeoutMs);
    },

    async subscribe(onBlock, signal) {
      const path = `${SERVICE}/NewBlockSubscription`;
      while (!signal.aborted) {
        try {
          const stream = client.makeServerStreamRequest(path, emptyCodec.encode, responseCodec.decode, {}, metadata);
          for await (const _ of read(stream, signal)) onBlock();
        } catch {
          // The tip is polled as well, and a read of blocks reports the same failure.
        }
        await sleep(RESUBSCRIBE_MS, undefined, { signal }).catch(() => {});
      }
    },
  };
}
