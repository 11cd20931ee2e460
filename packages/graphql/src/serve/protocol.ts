import type { ExecutionResult } from "graphql";
import { LRUCache } from "lru-cache";
import type { RequestParameters } from "./documents.ts";
import type { Result } from "./query-service.ts";
import { printResult } from "./reply-cache.ts";
import { createYogaProtocol, type HttpRequest, type Protocol } from "./yoga-protocol.ts";

const REMEMBERED_ACCEPTS = 100;

const isRecordOrAbsent = (value: unknown): boolean => typeof (value ?? {}) === "object" && !Array.isArray(value);

/** Those of a well-formed POST of JSON. Undefined for any other request. */
function readPlainParameters({ method, contentType, body }: HttpRequest): RequestParameters | undefined {
  if (method !== "POST" || !/^application\/json(; ?charset=utf-8)?$/.test(contentType ?? "")) return undefined;
  try {
    const { query, operationName, variables, extensions, ...others } = JSON.parse(body ?? "");
    const hasTexts = typeof query === "string" && query !== "" && typeof (operationName ?? "") === "string";
    const isPlain = hasTexts && [variables, extensions].every(isRecordOrAbsent) && Object.keys(others).length === 0;
    return isPlain ? { query, operationName, variables } : undefined;
  } catch {
    return undefined;
  }
}

const isPlainResult = (result: Result): boolean => "data" in result && !("errors" in result);

/**
 * Nearly every request is a POST of JSON that succeeds, and yoga would be a quarter of its work. So once yoga has
 * answered one for an `accept` header, the next get the same content type without it.
 */
export function createProtocol(): Protocol {
  const viaYoga = createYogaProtocol();
  const contentTypes = new LRUCache<string, string>({ max: REMEMBERED_ACCEPTS });

  return async (request, execute) => {
    const parameters = readPlainParameters(request);
    if (!parameters) return await viaYoga(request, execute);
    const { accept = "*/*" } = request;
    const result = await execute(parameters);
    const known = isPlainResult(result) && contentTypes.get(accept);
    if (known) return { status: 200, headers: { "content-type": known }, body: printResult(result as ExecutionResult) };
    const reply = await viaYoga(request, async () => result);
    if (isPlainResult(result) && reply.status === 200 && typeof reply.body === "string") {
      contentTypes.set(accept, reply.headers["content-type"]);
    }
    return reply;
  };
}
