import type {
  AccountReply,
  AccountsReply,
  ChallengeReply,
  MeReply,
  NewTokenReply,
  Role,
  SignInRequest,
  TokenRequest,
  TokensReply,
} from "./accounts.ts";
import type { NamespaceReply, NamespacesReply, QuotasRequest } from "./namespaces.ts";
import type { OperationsReply, PlacementReply, TrafficReply } from "./operations.ts";
import type {
  ConfigurationReply,
  DeployReply,
  IndexerReply,
  IndexersReply,
  LogsReply,
  NetworksReply,
  ServiceReply,
} from "./replies.ts";
import { parseAddress, signInText } from "./sign-in-text.ts";
import { type Call, createTransport } from "./transport.ts";

/** For the requests that make or drop tables. */
const SLOW_REQUEST_TIMEOUT_MS = 300_000;

export interface IndexerName {
  readonly namespace: string;
  readonly identifier: string;
}

export interface ManagementClient {
  /** The service's address, without a slash at the end. An indexer's `path` goes after it. */
  readonly url: string;

  /** Needs no token. */
  service(): Promise<ServiceReply>;
  /** Needs no token. Have the address's wallet sign `text`, which is composed here and names `url`. */
  challenge(address: string): Promise<ChallengeReply & { text: string }>;
  /** Needs no token. A challenge can be answered once. */
  signIn(request: SignInRequest): Promise<NewTokenReply>;
  /** Revokes this client's token. */
  signOut(): Promise<void>;
  me(): Promise<MeReply>;
  networks(): Promise<NetworksReply>;

  tokens(): Promise<TokensReply>;
  createToken(request: TokenRequest): Promise<NewTokenReply>;
  revokeToken(id: string): Promise<void>;

  namespaces(): Promise<NamespacesReply>;
  namespace(name: string): Promise<NamespaceReply>;
  traffic(namespace: string): Promise<TrafficReply>;
  /** Deploying to a free namespace claims it too. */
  claimNamespace(name: string): Promise<NamespaceReply>;
  /** It must have no indexers. */
  releaseNamespace(name: string): Promise<void>;
  /** Adds a member or changes their role. Where sign-up is closed, this admits the address. */
  setMember(namespace: string, address: string, role?: Role): Promise<NamespaceReply>;
  removeMember(namespace: string, address: string): Promise<void>;

  /** For the operator. */
  setQuotas(namespace: string, overrides: QuotasRequest): Promise<NamespaceReply>;
  /** For the operator. */
  accounts(): Promise<AccountsReply>;
  /** For the operator. */
  operations(): Promise<OperationsReply>;
  /** For the operator: moves what is on a Citus coordinator to its workers. */
  placeDeployments(): Promise<PlacementReply>;
  /** For the operator: admits an address, or suspends it. */
  setAccount(address: string, state?: { suspended?: boolean }): Promise<AccountReply>;

  /** `bundle` is the serialized bundle. */
  deploy(name: IndexerName, bundle: string, options?: { reindex?: boolean }): Promise<DeployReply>;
  list(): Promise<IndexersReply>;
  status(name: IndexerName): Promise<IndexerReply>;
  configuration(name: IndexerName): Promise<ConfigurationReply>;
  stop(name: IndexerName): Promise<IndexerReply>;
  resume(name: IndexerName): Promise<IndexerReply>;
  rollback(name: IndexerName): Promise<IndexerReply>;
  remove(name: IndexerName): Promise<void>;
  /** Oldest first. Without `after`, the newest lines. */
  logs(name: IndexerName, options?: { after?: number; limit?: number }): Promise<LogsReply>;
}

/**
 * A client of the routes under /v1, for Node and browsers.
 *
 * @example await createManagementClient({ url, token }).status({ namespace: "acme", identifier: "amm" });
 */
export function createManagementClient(options: { url: string; token?: string | undefined }): ManagementClient {
  const url = options.url.replace(/\/+$/, "");
  const send = createTransport(url, options.token);
  const get = <Reply>(path: string, expects: string): Promise<Reply> => send({ method: "GET", path, expects });
  const write = <Reply>(method: Call["method"], path: string, expects: string, body?: object): Promise<Reply> =>
    send({ method, path, expects, body: body && JSON.stringify(body) });
  const remove = (path: string): Promise<void> => send({ method: "DELETE", path, timeoutMs: SLOW_REQUEST_TIMEOUT_MS });

  const pathOf = ({ namespace, identifier }: IndexerName): string =>
    `/indexers/${encodeURIComponent(namespace)}/${encodeURIComponent(identifier)}`;
  const namespacePath = (name: string): string => `/namespaces/${encodeURIComponent(name)}`;
  const memberPath = (name: string, address: string): string =>
    `${namespacePath(name)}/members/${parseAddress(address)}`;

  return {
    url,
    service: () => get("/service", "signUp"),
    async challenge(address: string): Promise<ChallengeReply & { text: string }> {
      const claim = { address: parseAddress(address), service: url };
      const { nonce, expiresAt } = await write<ChallengeReply>("POST", "/auth/challenges", "nonce", claim);
      return { nonce, expiresAt, text: signInText({ ...claim, nonce, expiresAt }) };
    },
    signIn: (request) => write("POST", "/auth/sign-in", "secret", request),
    signOut: () => send({ method: "POST", path: "/auth/sign-out" }),
    me: () => get("/me", "operator"),
    networks: () => get("/networks", "networks"),

    tokens: () => get("/tokens", "tokens"),
    createToken: (request) => write("POST", "/tokens", "secret", request),
    revokeToken: (id) => remove(`/tokens/${encodeURIComponent(id)}`),

    namespaces: () => get("/namespaces", "namespaces"),
    namespace: (name) => get(namespacePath(name), "members"),
    traffic: (name) => get(`${namespacePath(name)}/traffic`, "hours"),
    claimNamespace: (name) => write("PUT", namespacePath(name), "members"),
    releaseNamespace: (name) => remove(namespacePath(name)),
    setMember: async (name, address, role) => write("PUT", memberPath(name, address), "members", { role }),
    removeMember: async (name, address) => remove(memberPath(name, address)),

    setQuotas: (name, overrides) => write("PATCH", `${namespacePath(name)}/quotas`, "members", overrides),
    accounts: () => get("/accounts", "accounts"),
    operations: () => get("/operations", "servers"),
    placeDeployments: () => write("POST", "/operations/placement", "deployments"),
    setAccount: async (address, state = {}) => write("PUT", `/accounts/${parseAddress(address)}`, "address", state),

    deploy: (name, bundle, { reindex } = {}) =>
      send({
        method: "POST",
        path: `${pathOf(name)}/deployments`,
        query: { reindex: reindex ? "true" : undefined },
        body: bundle,
        expects: "outcome",
        timeoutMs: SLOW_REQUEST_TIMEOUT_MS,
      }),
    list: () => get("/indexers", "indexers"),
    status: (name) => get(pathOf(name), "deployments"),
    configuration: (name) => get(`${pathOf(name)}/configuration`, "contracts"),
    stop: (name) => write("POST", `${pathOf(name)}/stop`, "deployments"),
    resume: (name) => write("POST", `${pathOf(name)}/resume`, "deployments"),
    rollback: (name) => write("POST", `${pathOf(name)}/rollback`, "deployments"),
    remove: (name) => remove(pathOf(name)),
    logs: (name, query) => send({ method: "GET", path: `${pathOf(name)}/logs`, query, expects: "lines" }),
  };
}
