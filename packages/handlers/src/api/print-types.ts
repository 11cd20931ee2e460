import { type Field, type Shape, scalars } from "@forc-index/schema";
import {
  GENERATED_NOTICE,
  printBlock,
  printFields,
  printInterface,
  printKey,
  printMember,
  printType,
} from "@forc-index/schema/typescript";
import {
  type ContractLayout,
  type Layout,
  RECEIPT_TYPES,
  type RecordLayout,
  receiptFieldsOf,
} from "../runtime/index.ts";
import { DECIMAL_TYPES, GLOBAL_TYPES } from "./library-declarations.ts";
import { GENERATED_TYPES, LATER_API_TYPES, SHARED_TYPES, TESTING_TYPES } from "./type-declarations.ts";
import { WHOLE_LAYOUT } from "./whole-layout.ts";

const nameDecimal = (shape: Shape): string | undefined =>
  shape.kind === "scalar" && shape.hasArithmetic ? "Decimal" : undefined;

function printTests(entity: string, fields: readonly Field[]): string {
  const testsOf = (shape: Shape): string => {
    if (shape.kind === "list")
      return `ListTests<${entity}, ${printType(shape.element, shape.nullableElements, nameDecimal)}>`;
    if (shape.kind === "object") {
      return `WithFields<NullTests<${entity}, Given<${printType(shape, false, nameDecimal)}>>, ${printTests(entity, shape.fields)}>`;
    }
    const family = shape.kind === "scalar" && scalars[shape.scalar].family;
    if (family === "text") return `TextTests<${entity}>`;
    return family === "json"
      ? `NullTests<${entity}>`
      : `ValueTests<${entity}, ${nameDecimal(shape) ? "Given<Decimal>" : printType(shape)}>`;
  };
  return printBlock(fields.map((field) => printMember(field, testsOf(field.shape))));
}

function printFunctions({ functions }: ContractLayout): string {
  return printBlock(
    functions.map(({ name, inputs, output }) => {
      const types = inputs.map(({ shape, nullable }) => printType(shape, nullable));
      return `${printKey(name)}: { inputs: [${types.join(", ")}]; output: ${printType(output.shape, output.nullable)} };`;
    }),
  );
}

function printReceipt({ name, fields }: { name: string; fields: object }): string {
  const all = { type: `"${name}"`, index: "number", contractId: "string | null", ...fields };
  return `{ ${Object.entries(all)
    .map(([field, type]) => `${field}: ${type}`)
    .join("; ")} }`;
}

/** Under a name of ours, so that an entity can have one that TypeScript reserves. */
function printEntity({ name }: RecordLayout, place: number): string {
  const key = JSON.stringify(name);
  return `type _${place} = _.Entities[${key}];
const _${place}: _.WithFields<_.EntityMethods<${key}, _${place}>, _.Tests[${key}]>;
export { _${place} as ${name} };`;
}

/** The types of `forc-index/generated` and `forc-index/testing`, in a file that needs no other. */
export function printHandlerTypes(layout: Layout): string {
  const { events, messages, entities, contracts, whole } = layout;
  const receipts = RECEIPT_TYPES.map((name) => ({ name, fields: receiptFieldsOf(name, layout) }));
  const importShared = 'import type * as _ from "forc-index/types";';
  const unclaimed = Object.entries(LATER_API_TYPES).filter(
    ([name]) => !entities.some((entity) => entity.name === name),
  );
  const modules = {
    types: [
      printInterface("Events", events, ({ fields }) => printFields(fields)),
      printInterface("Messages", messages, ({ fields }) => printFields(fields)),
      printInterface("Entities", entities, ({ fields }) => printFields(fields, nameDecimal)),
      printInterface("Tests", entities, ({ name, fields }) => printTests(JSON.stringify(name), fields)),
      printInterface("Contracts", contracts, printFunctions),
      printInterface("Receipts", receipts, printReceipt),
      `export interface Block ${printFields(whole?.block ?? WHOLE_LAYOUT.block.slice(0, 3))}`,
      `export interface TransactionDetails ${printFields(whole?.transaction ?? [])}`,
      `export interface InTransaction ${whole ? "{ transaction: TransactionDetails; block: Block }" : "{}"}`,
      SHARED_TYPES,
      DECIMAL_TYPES,
    ],
    generated: [importShared, GENERATED_TYPES, ...unclaimed.map(([, types]) => types), ...entities.map(printEntity)],
    testing: [importShared, TESTING_TYPES],
  };
  const declared = Object.entries(modules).map(
    ([name, parts]) => `declare module "forc-index/${name}" ${printBlock(parts)}\n`,
  );
  return [`${GENERATED_NOTICE}\n`, ...declared, GLOBAL_TYPES].join("\n");
}
