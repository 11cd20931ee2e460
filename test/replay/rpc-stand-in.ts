import { promisify } from "node:util";
import { Server, ServerCredentials, status } from "@grpc/grpc-js";
import protobuf from "protobufjs/minimal.js";
import { encodeBlock, encodeMessage } from "./block-message.ts";

export const RPC_FAULTS = ["error", "short", "gap", "garbage", "hang"];

const same = (bytes) => bytes;
const method = (name, responseStream) => ({
  path: `/blockaggregator.BlockAggregator/${name}`,
  requestStream: false,
  responseStream,
  requestDeserialize: same,
  responseSerialize: same,
});

function readRange(bytes) {
  const range = [0, 0];
  for (const reader = protobuf.Reader.create(bytes); reader.pos < reader.len; )
    range[(reader.uint32() >> 3) - 1] = reader.uint32();
  return range;
}

/**
 * fuel-core's gRPC block aggregator on 127.0.0.1, for a chain of `sealChain`'s. The toolchain suite has the real one.
 * `fault()` may give one of RPC_FAULTS, which strikes halfway through a range. `payload` gives a reply's other fields.
 */
export async function startRpcStandIn({
  blocks,
  height = () => blocks.length - 1,
  fault,
  payload = (bytes) => ({ 3: bytes }),
  ...encoding
}) {
  const encoded = new Map();
  const subscribers = new Set();
  const served = new Set();
  function reply(at) {
    if (!encoded.has(at)) encoded.set(at, encodeMessage({ 1: at, ...payload(encodeBlock(blocks[at], encoding), at) }));
    return encoded.get(at);
  }
  const server = new Server();
  server.addService(
    {
      height: method("GetSyncedBlockHeight", false),
      range: method("GetBlockRange", true),
      subscribe: method("NewBlockSubscription", true),
    },
    {
      height: (_call, answer) => answer(null, encodeMessage({ 1: height() })),
      subscribe: (call) => subscribers.add(call),
      range(call) {
        const [start, end] = readRange(call.request);
        const last = Math.min(end, height());
        const trouble = fault?.();
        for (let at = start; at <= last; at++) {
          if (trouble && at === (start + last) >> 1) {
            if (trouble === "hang") return;
            if (trouble === "error")
              return call.emit("error", { code: status.INTERNAL, details: "the disk is on fire" });
            if (trouble === "short") break;
            if (trouble === "garbage") call.write(encodeMessage({ 1: at, 3: reply(at).subarray(8, 60) }));
            continue;
          }
          served.add(at);
          call.write(reply(at));
        }
        call.end();
      },
    },
  );
  const port = await promisify(server.bindAsync).call(server, "127.0.0.1:0", ServerCredentials.createInsecure());
  return {
    url: `127.0.0.1:${port}`,
    served,
    subscribers,
    announce() {
      for (const call of subscribers) call.write(reply(height()));
    },
    close: () => server.forceShutdown(),
  };
}
