import { UserError } from "@forc-index/errors";
import { parseServiceUrl, type ServiceUrl } from "../http/service-url.ts";

export interface RpcUrl extends ServiceUrl {
  /** The host and port. */
  readonly address: string;
}

const DEFAULT_PORT = "4001";

/** Takes `host:port`, with or without http://, https://, grpc:// or grpcs:// before it. */
export function parseRpcUrl(text: string): RpcUrl {
  const spelt = text.trim().replace(/^grpc(s?):\/\//i, "http$1://");
  const service = parseServiceUrl(spelt, "a node's gRPC block aggregator");
  const { protocol, hostname, port, pathname, search } = service.url;
  if (pathname !== "/" || search) {
    throw new UserError(
      "The URL of a node's gRPC block aggregator has a path, which gRPC cannot use.",
      `Give the node's --rpc-ip and --rpc-port, such as 127.0.0.1:${DEFAULT_PORT}. Its GraphQL URL goes in --fuel-node.`,
    );
  }
  const unsaid = protocol === "https:" ? "443" : /:80\/?$/.test(spelt) ? "80" : DEFAULT_PORT;
  const address = `${hostname}:${port || unsaid}`;
  return { ...service, address, origin: `${protocol}//${address}` };
}
