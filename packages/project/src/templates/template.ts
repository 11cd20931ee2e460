import type { Shape } from "@forc-index/schema";
import type { IndexerPlan } from "../indexer-plan.ts";

/** The files that a project starts from. */
export interface Template {
  readonly entities: string;
  readonly handlers: string;
  /** What follows the line that imports the handlers. */
  readonly test: { readonly imports: string; readonly body: string };
  /** What the ABI lacks for it. */
  readonly warnings: readonly string[];
}

const spell = (shape: Shape): string =>
  shape.kind === "scalar"
    ? shape.scalar
    : shape.kind === "object"
      ? `{${shape.fields.map((field) => spell(field.shape))}}`
      : shape.kind;

/** Whether the ABI logs a type with these fields. A struct or a tuple is spelt `{AssetId,Boolean}`, and "*" is any type. */
export function logs({ eventTables }: IndexerPlan, name: string, wanted: Readonly<Record<string, string>>): boolean {
  const fields = eventTables.find((table) => table.name === name)?.fields ?? [];
  return Object.entries(wanted).every(([key, type]) =>
    fields.some((field) => field.name === key && (type === "*" || spell(field.shape) === type)),
  );
}

const SRC20_EVENTS = [
  ["SetNameEvent", "name", "String"],
  ["SetSymbolEvent", "symbol", "String"],
  ["SetDecimalsEvent", "decimals", "U8"],
] as const;

/** A handler for each of SRC-20's events that the ABI has, and a warning for each that it lacks. */
export function followSrc20(
  plan: IndexerPlan,
  entity: string,
  fields: readonly string[],
): Pick<Template, "handlers" | "warnings"> {
  const wanted = SRC20_EVENTS.filter(([, field]) => fields.includes(field));
  const found = wanted.filter(([name, field, type]) => logs(plan, name, { asset: "AssetId", [field]: type }));
  return {
    handlers: found
      .map(
        ([name, field]) =>
          `\non.${name}(({ event }) => ${entity}.save({ ...load(event.asset), ${field}: event.${field} }));\n`,
      )
      .join(""),
    warnings: wanted
      .filter((each) => !found.includes(each))
      .map(([name, field]) => `The ABI logs no ${name} of SRC-20, so ${entity}.${field} will stay null.`),
  };
}
