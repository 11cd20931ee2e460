import { type AbiFunction, hasOnlyUnitVariants, type Member, payloadKey, type SwayType } from "@forc-index/abi";
import { eventFields, type Field, isEntityTable, type ScalarName, type Shape, type Table } from "@forc-index/schema";
import type { Layout } from "../runtime/index.ts";
import type { HandlerPlan } from "./plan.ts";
import { WHOLE_LAYOUT } from "./whole-layout.ts";

const HASHES: Readonly<Record<string, ScalarName>> = { b256: "Bytes32", B512: "Bytes64" };

const scalar = (name: string): Shape => ({ kind: "scalar", scalar: name as ScalarName });
const object = (fields: readonly Field[]): Shape => ({ kind: "object", name: "", fields });
const variants = (values: readonly string[]): Shape => ({ kind: "enum", name: "", values });
const tagged = (values: readonly string[], payloads: readonly Field[]): Shape =>
  object([{ name: "variant", shape: variants(values), nullable: false }, ...payloads]);

function fieldOf({ name, type }: Member): Field {
  return { name, shape: shapeOf(type.kind === "option" ? type.some : type), nullable: type.kind === "option" };
}

/** The form of a type's decoded values. An Option gets here only from directly inside another. */
function shapeOf(type: SwayType): Shape {
  switch (type.kind) {
    case "unit":
    case "bool":
      return scalar("Boolean");
    case "uint":
    case "int":
      return scalar(`${type.kind === "int" ? "I" : "U"}${type.bits}`);
    case "hash":
      return scalar(HASHES[type.name] ?? type.name);
    case "bytes":
      return scalar("Bytes");
    case "string":
      return scalar("String");
    case "opaque":
      return scalar("Json");
    case "identity":
      return tagged(["Address", "ContractId"], [{ name: "bits", shape: scalar("Bytes32"), nullable: false }]);
    case "option":
      return tagged(["None", "Some"], [{ name: "Some", shape: shapeOf(type.some), nullable: true }]);
    case "list": {
      const { shape, nullable } = fieldOf({ name: "", type: type.element });
      return { kind: "list", element: shape, nullableElements: nullable };
    }
    case "tuple":
      return object(type.items.map((item, place) => fieldOf({ name: `_${place}`, type: item })));
    case "struct":
      return type.members.length === 0 ? scalar("Boolean") : object(type.members.map(fieldOf));
    case "enum": {
      const names = type.members.map(({ name }) => name);
      const carrying = type.members.filter((member) => member.type.kind !== "unit");
      const payloads = carrying.map((member) => ({
        ...fieldOf(member),
        name: payloadKey(type, member),
        nullable: true,
      }));
      return hasOnlyUnitVariants(type) ? variants(names) : tagged(names, payloads);
    }
  }
}

/** Where several of the manifest's entries have this name, the latest ABI that has a function says what it is. */
export function functionsOf({ contracts }: HandlerPlan, contract: string): Map<string, AbiFunction> {
  const named = contracts.filter(({ name }) => name === contract).sort((a, b) => a.startBlock - b.startBlock);
  return new Map(named.flatMap(({ abi }) => abi.functions.map((each) => [each.name, each])));
}

function firstContractOf({ contracts }: HandlerPlan, table: Table): string {
  const source = contracts.find(({ bindings: { logs, functions } }) => {
    const called = [...functions.values()].flatMap(({ inputs, output }) => [...inputs, output]);
    return [...logs.values(), ...called].some((binding) => binding?.table.name === table.name);
  });
  return (source ?? contracts[0])?.name as string;
}

/** What an indexer's handlers can see and do. */
export function handlerLayout(plan: HandlerPlan): Layout {
  const { tables } = plan.model;
  return {
    events: tables
      .filter((table) => !isEntityTable(table))
      .map((table) => ({
        name: table.name,
        fields: table.fields.slice(eventFields.length),
        contract: firstContractOf(plan, table),
      })),
    whole: plan.transactions ? WHOLE_LAYOUT : undefined,
    entities: tables.filter(isEntityTable).map(({ entityName, fields }) => ({ name: entityName, fields })),
    contracts: [...new Set(plan.contracts.map(({ name }) => name))].map((name) => ({
      name,
      functions: [...functionsOf(plan, name).values()].map((each) => ({
        name: each.name,
        inputs: each.inputs.map(fieldOf),
        output: fieldOf({ name: each.name, type: each.output }),
      })),
    })),
  };
}
