// The generated chain's node. It shares its cores with what is being timed, so it renders a query's blocks beforehand.
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { answerField, bindVariables, checkLimits, requestedRange } from "../../replay/answer-query.ts";
import { compileQuery } from "../../replay/compile-query.ts";
import { createReplayChain } from "../../replay/replay-chain.ts";
import { memoized } from "../memoized.ts";
import { workloadBlock } from "../workload.ts";

const compile = memoized(compileQuery);

process.once("message", async ({ height }) => {
  const view = { chain: createReplayChain(workloadBlock, height), chainId: "0", firstHeight: 0, height, onServed() {} };
  let rendered = { query: "", blocks: [] };

  function render(query) {
    const page = compile(query).find(({ name }) => name === "blocks");
    rendered = { query, blocks: [] };
    for (let at = 0; at <= height; at++) {
      const [block] = page.project({ nodes: [workloadBlock(at)] }).nodes;
      rendered.blocks.push(Buffer.from(`,${JSON.stringify(block)}`));
    }
  }

  function answer(query, field) {
    if (query !== rendered.query || field.name !== "blocks") return [JSON.stringify(answerField(field, view))];
    const { from, to } = requestedRange([field]);
    const [first, ...rest] = rendered.blocks.slice(from, to + 1);
    return ['{"nodes":[', first.subarray(1), ...rest, "]}"];
  }

  const server = createServer(async (request, response) => {
    const { query, variables } = await json(request);
    const fields = bindVariables(compile(query), variables ?? {});
    checkLimits(fields, { complexity: 80_000, depth: 16 });
    const data = fields.flatMap((field, place) => [`${place ? "," : ""}"${field.key}":`, ...answer(query, field)]);
    const pieces = ['{"data":{', ...data, "}}"];
    const length = pieces.reduce((sum, piece) => sum + Buffer.byteLength(piece), 0);
    response.writeHead(200, { "content-type": "application/json", "content-length": length }).cork();
    for (const piece of pieces) response.write(piece);
    response.end();
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(0, "127.0.0.1"), "listening");
  process.on("message", ({ query }) => {
    render(query);
    process.send({});
  });
  process.send({ url: `http://127.0.0.1:${server.address().port}/v1/graphql` });
});
