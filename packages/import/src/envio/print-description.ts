import type { IndexerPlan } from "@forc-index/project";
import { Kind, type TypeNode } from "graphql";
import type { Findings } from "../findings.ts";
import type { Config } from "./config.ts";
import type { Contract, Event } from "./contracts.ts";
import { hasWriteTime } from "./print-entities.ts";
import { WRITE_TIME } from "./runtime/description.ts";
import type { Entity, Field, Schema } from "./schema.ts";
import { describeValue, printConversion } from "./sway-values.ts";

/** All that was read of a project. */
export interface EnvioProject {
  readonly config: Config;
  readonly contracts: readonly Contract[];
  readonly schema: Schema;
  readonly wildcards: boolean;
}

type Convert = (value: string) => string;

const quote = JSON.stringify;
const same: Convert = (value) => value;

export const storedFields = ({ fields }: Entity): Field[] => fields.filter(({ derivedFrom }) => !derivedFrom);

/** What a handler calls a field, and the scalar or enum that it has there. A reference is its target's id. */
export function viewField(
  { name, typeName }: Field,
  { entities }: Schema,
): { key: string; scalar: string; isId: boolean } {
  const id = entities.find((each) => each.name === typeName)?.fields.find((each) => each.name === "id");
  return { key: id ? `${name}_id` : name, scalar: id?.typeName ?? typeName, isId: id !== undefined || name === "id" };
}

function convertersOf(owner: Entity, field: Field, schema: Schema): { toOurs: Convert; toTheirs: Convert } {
  const { scalar, isId } = viewField(field, schema);
  const { precision, scale } = field;
  const bounded: Convert = (value) =>
    precision
      ? `adapter.checkDigits(${value}, ${precision - (scale ?? 0)}, ${quote(`${owner.name}.${field.name}`)})`
      : value;
  if (isId && /Int$/.test(scalar))
    return {
      toOurs: (value) => `${value}?.toString()`,
      toTheirs: (value) => `${scalar === "Int" ? "Number" : "BigInt"}(${value})`,
    };
  if (scalar === "Timestamp") return { toOurs: same, toTheirs: (value) => `new Date(${value})` };
  if (scalar !== "BigDecimal") return { toOurs: bounded, toTheirs: same };
  return {
    toOurs: (value) => bounded(`adapter.toDecimalText(${value}, ${scale})`),
    toTheirs: (value) => `new generated.BigDecimal(${value})`,
  };
}

/** Reaches through lists and nulls. */
function printWithin(type: TypeNode, value: string, convert: Convert, absent: string): string {
  const required = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
  const each = required.kind === Kind.LIST_TYPE && printWithin(required.type, "each", convert, absent);
  const present = each ? (each === "each" ? value : `${value}?.map((each) => ${each})`) : convert(value);
  if (required !== type) return present;
  return present === value ? `${value} ?? ${absent}` : `${value} == null ? ${absent} : ${present}`;
}

function printEntity(entity: Entity, { schema, config }: EnvioProject): string {
  const fields = storedFields(entity).map((field) => ({
    ...field,
    ...viewField(field, schema),
    ...convertersOf(entity, field, schema),
  }));
  const ours = fields.map(
    ({ name, key, type, toOurs }) => `${name}: ${printWithin(type, `entity.${key}`, toOurs, "null")}`,
  );
  if (hasWriteTime(entity, config.isVersion3)) ours.push(`${WRITE_TIME}: time`);
  // What a field is compared with is neither rounded nor bounded.
  const operands = fields.map((field) => {
    const { toOurs } = convertersOf(entity, { ...field, precision: undefined, scale: undefined }, schema);
    return `${field.key}: [${quote(field.name)}, (value) => ${toOurs("value")}]`;
  });
  return `{
    name: ${quote(entity.name)},
    fields: { ${operands.join(", ")} },
    toOurs: (entity, time) => ({ ${ours.join(", ")} }),
    toTheirs: (row) => ({ ${fields.map(({ name, key, type, toTheirs }) => `${key}: ${printWithin(type, `row.${name}`, toTheirs, "undefined")}`).join(", ")} }),
  }`;
}

/** `printEvent` gives the members that differ between a bundle and a test. */
function printDescription(project: EnvioProject, printEvent: (event: Event, contract: number) => string): string {
  const { chainId, startBlock, endBlock, rawEvents } = project.config;
  const contracts = project.contracts.map(({ name, addresses, events }, place) => {
    const printed = events.map(
      (event) => `\n    { name: ${quote(event.name)}, type: ${quote(event.type)}, ${printEvent(event, place)} }`,
    );
    return `{ name: ${quote(name)}, addresses: ${quote(addresses)}, events: [${printed.join(",")}] }`;
  });
  return `{
  ...${quote({ chainId, startBlock, endBlock, rawEvents, wildcards: project.wildcards })},
  contracts: [${contracts.join(", ")}],
  entities: [${project.schema.entities.map((entity) => printEntity(entity, project)).join(", ")}],
}`;
}

/** The `Description` for a bundle. The plan's first contracts are the project's, in order. */
export function printForBundle(project: EnvioProject, plan: IndexerPlan, findings: Findings): string {
  return printDescription(project, ({ name, place, log }, index) => {
    const planned = plan.contracts[index];
    const [type, table] = [
      log && planned?.abi.loggedTypes.get(log.id),
      log && planned?.bindings.logs.get(log.id)?.table,
    ];
    if (!planned || !type || !table) return "";
    if (table.fields.some(({ shape }) => shape.kind === "scalar" && shape.scalar === "Json"))
      findings.refuse(place, `${name} has too many fields for Envio's form.`, "Handle it with our own handlers.");
    const params = printConversion(type, type.kind === "struct" ? "event" : "event.value", planned.bindings);
    return `table: ${quote(table.name)}, toParams: (event) => (${params})`;
  });
}

/** The type of an event's `params`, and a blank value. */
export function describeParams({ type, log }: Event): ReturnType<typeof describeValue> {
  const hashes = type === "mint" || type === "burn" ? ["subId"] : ["to", "assetId"];
  const members = [
    ...hashes.map((name) => ({ name, type: { kind: "hash", name: "b256" } as const })),
    { name: "amount", type: { kind: "uint", bits: 64 } as const },
  ];
  return describeValue(log?.type ?? { kind: "struct", path: "", typeArguments: [], members });
}

export function printForTests(project: EnvioProject): string {
  return printDescription(project, (event) => `blankParams: () => (${describeParams(event).blank})`);
}
