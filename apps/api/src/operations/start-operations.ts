import { listen, type RunningServer } from "../listen.ts";
import { createOperations, type OperationsOptions } from "./routes.ts";

/** For a process that serves no API. */
export function startOperations(
  options: OperationsOptions & { readonly host: string; readonly port: number },
): Promise<RunningServer> {
  const { routes, close } = createOperations(options);
  return listen(routes, { ...options, afterDrain: close });
}
