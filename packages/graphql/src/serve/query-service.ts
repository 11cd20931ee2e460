import type { Sql } from "@forc-index/postgres";
import { type ChangeListener, ShardBehindError } from "@forc-index/registry";
import type { ExecutionResult, GraphQLError } from "graphql";
import { printFirstQuery } from "../first-query.ts";
import type { QueryLimits } from "../limits.ts";
import { findTranslation } from "../original/find-translation.ts";
import { plansOf } from "../plan/field-plans.ts";
import { type Planning, startPlanning } from "../plan/planning.ts";
import { planQuery } from "../plan/query-plan.ts";
import { type ErrorCode, queryError } from "../query-error.ts";
import { type CatalogOptions, createCatalog, type Target } from "./catalog.ts";
import { createRequestPreparer, type RequestParameters } from "./documents.ts";
import { explainFailure, isDeploymentGone, isReplicaFault } from "./failures.ts";
import { createLiveQueries } from "./live-queries.ts";
import { createMemoryBudget } from "./memory-budget.ts";
import { createPacer } from "./pacer.ts";
import { createReader, type Reader } from "./reader.ts";
import type { Replica } from "./replica.ts";
import { createReplyCache, type Reply } from "./reply-cache.ts";
import type { Call } from "./service-parts.ts";
import { answerSql } from "./sql-queries.ts";
import { followStream } from "./streams.ts";
import { subscribe } from "./subscription.ts";
import { createTableExport, type ExportTable } from "./table-export.ts";
import { waitForHeight } from "./wait-for-height.ts";

export interface QueryServiceOptions {
  readonly sql: Sql;
  readonly replica?: Replica;
  /**
   * One connection with short time limits, for what subscribers read after each block. It takes all of their statements
   * in one write, and has each prepared already, where a pool's connections would each meet every table anew.
   */
  readonly tipSql?: Sql;
  readonly listener: ChangeListener;
  readonly limits: QueryLimits;
  /** Derives a model from a stored bundle. */
  readonly modelOf: CatalogOptions["modelOf"];
  /** Is given each failure whose cause the client is not told. */
  readonly report: (error: unknown) => void;
}

export type Result = ExecutionResult | AsyncIterable<ExecutionResult>;

export interface QueryService {
  /** Never rejects: a failure is a result with `errors`. */
  execute(call: Call, parameters: RequestParameters): Promise<Result>;
  /** Like `execute`, and also takes the original Fuel indexer's queries. Its JSON needs `unmarkNumbers`. */
  executeEither(call: Call, parameters: RequestParameters): Promise<Result>;
  answerSql(call: Call, query: string): Promise<string>;
  readonly exportTable: ExportTable;
  /** A query that works at this address. */
  firstQuery(target: Target): Promise<string>;
  explain(error: unknown): GraphQLError[];
  close(): void;
}

const ATTEMPTS = 3;

function toResult(data: unknown, { cutPages, limits }: Planning): ExecutionResult {
  const warnings = [...cutPages].map((field) => ({
    code: "PAGE_CUT",
    field,
    message: `${field} has more than the ${limits.defaultPageSize} rows shown. Give it "first", or page with "pageInfo".`,
  }));
  return (warnings.length > 0 ? { data, extensions: { warnings } } : { data }) as ExecutionResult;
}

export function createQueryService({
  sql,
  tipSql,
  replica,
  listener,
  limits,
  modelOf,
  report,
}: QueryServiceOptions): QueryService {
  const catalog = createCatalog({ sql, listener, modelOf, cachedColumns: limits.cachedColumns });
  const prepare = createRequestPreparer(limits);
  const budget = createMemoryBudget(limits);
  const reader = createReader(sql, limits, budget, catalog.isDistributed, tipSql);
  const replicaReader = replica && createReader(replica.sql, limits, budget, catalog.isDistributed);
  const pace = createPacer(limits);
  const parts = { limits, listener, catalog, prepare, reader, budget, pace };
  const lookUpReply = createReplyCache();
  const followQuery = createLiveQueries(parts);
  const explain = (error: unknown): GraphQLError[] => explainFailure(error, limits, report);

  async function* toResults(events: AsyncIterable<unknown>): AsyncGenerator<ExecutionResult> {
    try {
      for await (const data of events) yield { data } as ExecutionResult;
      throw queryError("UNAVAILABLE", 'The service is stopping. Subscribe again, with the last cursor as "after".');
    } catch (error) {
      yield { errors: explain(error) };
    }
  }

  async function run(call: Call, parameters: RequestParameters, deadline: number, given: Reader): Promise<Result> {
    const endpoint = await catalog.find(call);
    const { operation, variables, fields } = prepare(endpoint, parameters);
    if (operation.definition.operation === "subscription") {
      if (fields.some((field) => plansOf(field).isStream)) return toResults(followStream(parts, call, parameters));
      const isLive = fields.some((field) => plansOf(field).isLive);
      return toResults(isLive ? followQuery(call, parameters) : await subscribe(parts, call, endpoint, parameters));
    }
    const cached = await lookUpReply(given, call.namespace, endpoint, parameters);
    const memory = budget.open(call);
    const { result, bytes } = await memory.run(async (): Promise<Reply> => {
      if (cached.found) {
        memory.require(cached.found.bytes);
        return cached.found;
      }
      // The reply and its rows have their long values in common, so the larger of the two is what counts.
      const planning = startPlanning(variables, limits, memory.require);
      planning.isMember = call.isMember;
      const read = planQuery(fields, operation, planning);
      for (const [deploymentId, height] of planning.heights) {
        await waitForHeight(parts, call, { deploymentId, height, deadline });
      }
      const { statements, replySize, reads, blocks } = planning;
      const query = { statements, deploymentIds: reads.deploymentIds, read, memory, isAbandoned: call.isAbandoned };
      // The height that was waited for is the primary's.
      const data = await pace(
        call,
        () => (planning.heights.size > 0 ? reader : given).query(call.namespace, query),
        () => replySize.memoryBytes,
      );
      const reply = { result: toResult(data, planning), bytes: replySize.bytes, memoryBytes: replySize.memoryBytes };
      if (data && statements > 0 && !reads.hasProgress && blocks.size === 0) cached.store(reply);
      return reply;
    });
    memory.keep(bytes, limits.sendTimeoutMs, call.disconnect);
    call.onFinished(memory.release);
    return result;
  }

  async function execute(call: Call, parameters: RequestParameters): Promise<Result> {
    const deadline = performance.now() + limits.heightTimeoutMs;
    for (let attempt = 1; ; attempt++) {
      let given = reader;
      try {
        // One that has not seen a deployment go live could show it half filled.
        if (replicaReader && attempt === 1 && replica?.hasAllSince(await catalog.checkedAt(call)))
          given = replicaReader;
        return await run(call, parameters, deadline, given);
      } catch (error) {
        if (given !== reader && isReplicaFault(error)) {
          replica?.reportFailure();
          continue;
        }
        if (error instanceof ShardBehindError && attempt === 1) continue;
        if (attempt === ATTEMPTS || !isDeploymentGone(error)) return { errors: explain(error) };
        catalog.forget(call.namespace);
      }
    }
  }

  return {
    execute,
    async executeEither(call, parameters): Promise<Result> {
      const ours = await execute(call, parameters);
      if (!("errors" in ours) || ours.errors?.[0]?.extensions.code !== "GRAPHQL_VALIDATION_FAILED") return ours;
      try {
        const translation = await findTranslation(parts, call, parameters);
        if (!translation) return ours;
        const result = (await execute({ ...call, ...translation.target }, translation)) as ExecutionResult;
        if (!result.errors) return { data: translation.toData(result.data) } as ExecutionResult;
        // Their places are in the translation, which the client never saw.
        return {
          errors: result.errors.map(({ message, extensions }) => queryError(extensions.code as ErrorCode, message)),
        };
      } catch (error) {
        return { errors: explain(error) };
      }
    },
    answerSql: (call, query) => answerSql(parts, call, query),
    exportTable: createTableExport(parts),
    async firstQuery(target): Promise<string> {
      try {
        const { indexers } = await catalog.find(target);
        return target.dialect
          ? "{\n  _meta {\n    progressBlock\n  }\n}\n"
          : printFirstQuery(indexers, !target.identifier);
      } catch (error) {
        // A browser sends no token for a page. The page's script may have one.
        if ((error as GraphQLError).extensions?.code === "UNAUTHORIZED") return "{\n  __typename\n}\n";
        throw error;
      }
    },
    explain,
    close: catalog.close,
  };
}
