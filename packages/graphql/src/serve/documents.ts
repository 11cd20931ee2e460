import {
  type ASTNode,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  getVariableValues,
  Kind,
  Lexer,
  type Location,
  type NameNode,
  parse,
  Source,
  TokenKind,
  validate,
  visit,
} from "graphql";
import { LRUCache } from "lru-cache";
import type { QueryLimits } from "../limits.ts";
import { type Operation, type Selected, selectFields, type Variables } from "../plan/selection.ts";
import { type ErrorCode, MAX_LOCATIONS, queryError } from "../query-error.ts";

export interface RequestParameters {
  readonly query?: string;
  readonly operationName?: string | null;
  readonly variables?: Readonly<Record<string, unknown>> | null;
}

/** A schema, with a key that no other schema has. */
export interface Endpoint {
  readonly key: string;
  readonly schema: GraphQLSchema;
}

export interface PreparedRequest {
  readonly operation: Operation;
  readonly variables: Variables;
  readonly fields: readonly Selected[];
}

const MAX_TOKENS = 50_000;
/** Of brackets, in a query or in its variables. graphql's parser recurses. */
const MAX_NESTING = 128;
/** Validation compares each two fields that have one name, and each two fragments. */
const MAX_FIELD_PAIRS = 250_000;
const MAX_ERRORS = 20;
const CACHED_BYTES = 32 * 1024 * 1024;

const tooNested = (): GraphQLError =>
  queryError("LIMIT_EXCEEDED", `The request has more than ${MAX_NESTING} levels of brackets.`);

function refuse(code: ErrorCode, errors: readonly GraphQLError[]): AggregateError {
  return new AggregateError(errors.map((error) => queryError(code, error.message, error)));
}

function countTokens(source: Source): number {
  const lexer = new Lexer(source);
  let [tokens, nesting] = [0, 0];
  for (let { kind } = lexer.advance(); kind !== TokenKind.EOF; kind = lexer.advance().kind) {
    if (kind === TokenKind.BRACE_R || kind === TokenKind.BRACKET_R) nesting--;
    if ((kind === TokenKind.BRACE_L || kind === TokenKind.BRACKET_L) && ++nesting > MAX_NESTING) throw tooNested();
    if (++tokens > MAX_TOKENS) {
      throw queryError("LIMIT_EXCEEDED", `The query has more than ${MAX_TOKENS} tokens. Pass long lists as variables.`);
    }
  }
  return tokens;
}

function checkRepetition(document: DocumentNode): void {
  const seen = new Map<string, number>();
  let pairs = 0;
  const count = (key: string, weight: number): void => {
    pairs += (seen.get(key) ?? 0) * weight;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    if (pairs > MAX_FIELD_PAIRS) throw queryError("LIMIT_EXCEEDED", "The query repeats itself too much. Split it up.");
  };
  visit(document, {
    // Comparing arguments means printing them.
    Field: (node) => count((node.alias ?? node.name).value, node.arguments?.length ? 10 : 1),
    FragmentSpread: () => count("...", 1),
  });
}

/** The names that a client makes up. Any other must be in the schema. */
function checkNames(document: DocumentNode, { maxNameLength }: QueryLimits): void {
  const check = (name: NameNode | undefined): void => {
    if (!name || name.value.length <= maxNameLength) return;
    const problem = `The name "${name.value.slice(0, 20)}…" has ${name.value.length} characters`;
    throw queryError("LIMIT_EXCEEDED", `${problem}, and can have at most ${maxNameLength}. Shorten it.`);
  };
  visit(document, {
    Field: ({ alias }) => check(alias),
    OperationDefinition: ({ name }) => check(name),
    FragmentDefinition: ({ name }) => check(name),
    Variable: ({ name }) => check(name),
  });
}

/**
 * One error can point at thousands of nodes, and graphql scans the query for the line of each. So the nodes' locations
 * are set aside meanwhile, and only the first few of each error are looked up.
 */
function validateDocument(schema: GraphQLSchema, document: DocumentNode, source: Source): void {
  const locations = new Map<ASTNode, Location | undefined>();
  visit(document, {
    enter(node): void {
      locations.set(node, node.loc);
      Object.assign(node, { loc: undefined });
    },
  });
  const errors = validate(schema, document, undefined, { maxErrors: MAX_ERRORS }).map(({ message, nodes }) => {
    const positions = nodes?.slice(0, MAX_LOCATIONS).flatMap((node) => locations.get(node)?.start ?? []);
    return queryError("GRAPHQL_VALIDATION_FAILED", message, { source, positions });
  });
  if (errors.length > 0) throw new AggregateError(errors);
  for (const [node, loc] of locations) Object.assign(node, { loc });
}

/** graphql reads input fields with no check that they are the object's own, so it would find a `constructor` in all. */
export function withoutPrototypes(value: unknown, nesting: number): unknown {
  if (value === null || typeof value !== "object") return value;
  if (nesting > MAX_NESTING) throw tooNested();
  if (Array.isArray(value)) return value.map((item) => withoutPrototypes(item, nesting + 1));
  const bare: Record<string, unknown> = Object.create(null);
  for (const [name, item] of Object.entries(value)) bare[name] = withoutPrototypes(item, nesting + 1);
  return bare;
}

interface CheckedOperation extends Omit<Operation, "schema"> {
  readonly tokens: number;
  /** Whether its fields are the same whatever the variables. */
  readonly isFixed: boolean;
}

export function parseDocument(
  query: string,
  limits: QueryLimits,
): { source: Source; document: DocumentNode; tokens: number } {
  const source = new Source(query);
  let tokens: number;
  let document: DocumentNode;
  try {
    tokens = countTokens(source);
    document = parse(source);
  } catch (error) {
    throw error instanceof GraphQLError && !error.extensions.code ? refuse("GRAPHQL_PARSE_FAILED", [error]) : error;
  }
  checkNames(document, limits);
  return { source, document, tokens };
}

function checkOperation(
  schema: GraphQLSchema,
  limits: QueryLimits,
  query: string,
  operationName?: string | null,
): CheckedOperation {
  const { source, document, tokens } = parseDocument(query, limits);
  checkRepetition(document);
  validateDocument(schema, document, source);
  const definition = getOperationAST(document, operationName || undefined);
  if (!definition) throw queryError("BAD_USER_INPUT", '"operationName" must name one of the query\'s operations.');
  const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const byName = new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
  return { definition, fragments: byName, tokens, isFixed: !query.includes("@") };
}

export type PrepareRequest = (endpoint: Endpoint, parameters: RequestParameters) => PreparedRequest;

/** Parses, validates and expands each query once for each schema. One cache serves all, so that one bound holds. */
export function createRequestPreparer(limits: QueryLimits): PrepareRequest {
  const checked = new LRUCache<string, CheckedOperation>({
    maxSize: CACHED_BYTES,
    sizeCalculation: ({ tokens }, key) => key.length * 2 + tokens * 500,
  });
  // Selections point into a schema, and must not keep alive one that is no longer served.
  const selections = new WeakMap<GraphQLSchema, WeakMap<CheckedOperation, readonly Selected[]>>();

  return ({ key, schema }, { query = "", operationName, variables: inputs }) => {
    const cacheKey = `${key} ${JSON.stringify(operationName ?? "")} ${query}`;
    let found = checked.get(cacheKey);
    if (!found) {
      found = checkOperation(schema, limits, query, operationName);
      checked.set(cacheKey, found);
    }
    const operation = { schema, definition: found.definition, fragments: found.fragments };

    const given = withoutPrototypes(inputs ?? {}, 0) as Variables;
    const { coerced, errors } = getVariableValues(schema, found.definition.variableDefinitions ?? [], given, {
      maxErrors: MAX_ERRORS,
    });
    if (errors) throw refuse("BAD_USER_INPUT", errors);
    const variables: Variables = Object.assign(Object.create(null), coerced);

    const known = selections.get(schema) ?? new WeakMap();
    selections.set(schema, known);
    const fields: readonly Selected[] = known.get(found) ?? selectFields(operation, variables, limits);
    // Fragments can make far more fields than the query has tokens, which is what the cache goes by.
    if (found.isFixed && fields.reduce((sum, { size }) => sum + size, 0) <= found.tokens * 4) known.set(found, fields);
    return { operation, variables, fields };
  };
}
