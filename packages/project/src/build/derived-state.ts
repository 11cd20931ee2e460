import { UserError } from "@forc-index/errors";
import { API_NAMES, handlerLayout } from "@forc-index/handlers/api";
import { isEntityTable, type Model } from "@forc-index/schema";
import { isFile, readTextFile, showPath } from "../files/text-file.ts";
import type { IndexerPlan } from "../indexer-plan.ts";
import type { Project } from "../manifest/project.ts";
import { mistakeAt, type Setting } from "../manifest/read-table.ts";
import { bundleScript, type Script } from "./bundle-script.ts";

function requireFile(key: string, { value, place }: Setting<string>): string {
  if (isFile(value)) return value;
  throw mistakeAt(
    place,
    `${key} names ${showPath(value)}, which is not a file.`,
    "`forc index create --handlers` writes one.",
  );
}

/** Its line ends are made plain, so that they have no say in the bundle's bytes. */
export function readEntities({ settings: { entities } }: Project): string | undefined {
  return entities && readTextFile(requireFile("entities", entities)).text.replaceAll("\r\n", "\n");
}

export function buildHandlers({ folder, settings }: Project, plan: IndexerPlan): Script | undefined {
  if (!settings.handlers) return undefined;
  const layout = handlerLayout(plan);
  const clash = layout.entities.find(({ name }) => API_NAMES.includes(name));
  if (clash)
    throw new UserError(`Handlers cannot import the entity ${clash.name}, as its name is taken.`, "Rename it.");
  return bundleScript({ folder, entry: requireFile("handlers", settings.handlers), layout });
}

/** A warning, if handlers get decimals as text, which `+` would join. */
export function findTextDecimals({ tables }: Model): string[] {
  const fields = tables
    .filter(isEntityTable)
    .flatMap(({ entityName, columns }) =>
      columns
        .filter(({ shape }) => shape.kind === "scalar" && shape.scalar === "BigDecimal" && !shape.hasArithmetic)
        .map(({ path }) => [entityName, ...path].join(".")),
    );
  if (fields.length === 0) return [];
  return [
    `Handlers get a BigDecimal as text, so "10" + "10" is "1010". For exact arithmetic, give the type Decimal to ${fields.slice(0, 10).join(", ")}.`,
  ];
}
