export {
  createManagementClient,
  type IndexerName,
  type ManagementClient,
  ManagementError,
} from "./management/client.ts";
export * from "./management/replies.ts";
