import { UserError } from "@forc-index/errors";
import { type QueryService, queryError } from "@forc-index/graphql";
import { type Answer, CORS } from "./http-call.ts";

const CONTENT_TYPES = { csv: "text/csv; charset=utf-8", jsonl: "application/jsonl; charset=utf-8" };

function readSql(body: string): string {
  try {
    const { query, ...others } = JSON.parse(body);
    if (typeof query === "string" && !query.includes("\0") && Object.keys(others).length === 0) return query;
  } catch {}
  throw new UserError("The request is not one for SQL.", 'POST JSON with one key, as in { "query": "select 1" }.');
}

export function answerSql(service: QueryService, isOn: boolean): Answer {
  return async ({ context, call, readBody }) => {
    if (!isOn)
      throw queryError("NOT_FOUND", "SQL is off on this service. Its operator turns it on with FORC_INDEX_SQL=true.");
    const reply = await service.answerSql(call, readSql(context.req.method === "POST" ? await readBody() : ""));
    return new Response(reply, { headers: { ...CORS, "content-type": "application/json; charset=utf-8" } });
  };
}

/** A failure after the first rows breaks the connection, so that no client takes a part for the whole. */
export function answerExport(service: QueryService): Answer {
  return async ({ context: { req }, call, end }) => {
    const { format = "csv", ...others } = req.query();
    if (req.method !== "GET" || (format !== "csv" && format !== "jsonl") || Object.keys(others).length > 0)
      throw new UserError("An export is a GET, with no parameter but `format`, which is csv or jsonl.");
    const table = req.param("table") as string;
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    const writer = writable.getWriter();
    const isLeft = new Promise<never>((_, reject) =>
      call.onFinished(() => reject(new UserError("The client has gone."))),
    );
    isLeft.catch(() => {});
    return await new Promise<Response>((resolve, reject) => {
      let block = 0;
      let hasStarted = false;
      function write(text: string): Promise<void> {
        const name = `${call.identifier}-${table}-${block}.${format}`;
        const headers = {
          ...CORS,
          "content-type": CONTENT_TYPES[format as "csv"],
          "content-disposition": `attachment; filename="${name}"`,
          "x-indexed-height": String(block),
          // Otherwise the server would wait for a few pieces, in the hope of knowing the length.
          "transfer-encoding": "chunked",
        };
        if (!hasStarted) resolve(new Response(readable, { headers }));
        hasStarted = true;
        return Promise.race([writer.write(Buffer.from(text)), isLeft]);
      }
      const start = (height: number): void => {
        block = height;
      };
      service
        .exportTable(call, table, format, { start, write })
        .then(() => writer.close())
        .catch((error: unknown) => {
          if (!hasStarted) return reject(error);
          if (!call.isAbandoned()) service.explain(error);
          call.disconnect();
        })
        .finally(end);
    });
  };
}
