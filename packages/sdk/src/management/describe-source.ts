/** Completes "history comes from …", for a deployment's `source`. */
export function describeSource(source: string): string {
  if (source === "archive") return "the service's archive";
  return source === "gRPC" || source === "GraphQL" ? `the node, over ${source}` : source;
}
