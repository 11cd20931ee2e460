import type { Build } from "@forc-index/project";
import { writeHandlerTypes } from "./build-step.ts";

/** The build, once its handlers have loaded in the sandbox, with what that warns of. @throws UserError */
export async function loadHandlers(build: Build): Promise<Build> {
  const { plan } = build;
  if (!plan.handlers) return build;
  // The user's editor needs the types most when the handlers are wrong.
  writeHandlerTypes(build);
  const { checkHandlers } = await import("@forc-index/handlers/check");
  return { ...build, warnings: [...build.warnings, ...(await checkHandlers(plan, plan.handlers))] };
}
