import {
  type AbiFunction,
  compileMemoryDecoder,
  hasOnlyUnitVariants,
  type Member,
  payloadKey,
  type SwayType,
} from "@forc-index/abi";
import {
  createNamePool,
  eventFields,
  type Field,
  isEntityTable,
  namesOfTypes,
  type ScalarName,
  type Shape,
  type Table,
} from "@forc-index/schema";
import type { EventLayout, Layout } from "../runtime/index.ts";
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

/** Each place in the ABIs where a table's type comes up. */
function usesOf({
  contracts,
}: HandlerPlan): { table: string; contract: string; source: EventLayout["sources"][number] }[] {
  return contracts.flatMap(({ name: contract, bindings: { logs, functions } }) => {
    const called = [...functions.values()];
    const bySource = [
      ["LOG", [...logs.values()]],
      ["RETURN", called.map(({ output }) => output)],
      ["ARGUMENT", called.flatMap(({ inputs }) => inputs)],
    ] as const;
    return bySource.flatMap(([source, bindings]) =>
      bindings.flatMap((binding) => (binding ? [{ table: binding.table.name, contract, source }] : [])),
    );
  });
}

function eventsOf(plan: HandlerPlan): EventLayout[] {
  const uses = usesOf(plan);
  return plan.eventTables.map(({ name, fields }: Table) => {
    const own = uses.filter(({ table }) => table === name);
    return {
      name,
      fields: fields.slice(eventFields.length),
      contract: own[0]?.contract ?? (plan.contracts[0]?.name as string),
      sources: own.length > 0 ? [...new Set(own.map(({ source }) => source))] : ["LOG"],
    };
  });
}

/** What handlers call each type that the contracts send as a message. Types that are alike share a name. */
export function nameMessages({ contracts }: HandlerPlan): Map<SwayType, string> {
  const types = contracts.flatMap(({ abi }) =>
    [...abi.messageTypes.values()].filter((type) => compileMemoryDecoder(type)),
  );
  const distinct = new Map(types.map((type) => [JSON.stringify(type), type]));
  const pool = createNamePool();
  const wishes = namesOfTypes([...distinct.values()]);
  const names = new Map([...distinct.keys()].map((key, place) => [key, pool.claim(wishes[place]?.name as string)]));
  return new Map(types.map((type) => [type, names.get(JSON.stringify(type)) as string]));
}

function messagesOf(plan: HandlerPlan): EventLayout[] {
  const envelope = Object.entries({ recipient: "Bytes32", amount: "U64", nonce: "Bytes32" }).map(([name, type]) => ({
    name,
    shape: scalar(type),
    nullable: false,
  }));
  const byName = new Map([...nameMessages(plan)].map(([type, name]) => [name, type]));
  return [...byName].map(([name, type]) => ({
    name,
    fields: [...envelope, fieldOf({ name: "data", type })],
    contract: plan.contracts.find(({ abi }) => [...abi.messageTypes.values()].includes(type))?.name as string,
    sources: ["LOG"],
  }));
}

/** What an indexer's handlers can see and do. */
export function handlerLayout(plan: HandlerPlan): Layout {
  const { tables } = plan.model;
  return {
    events: eventsOf(plan),
    messages: messagesOf(plan),
    whole: plan.transactions ? WHOLE_LAYOUT : undefined,
    entities: tables
      .filter(isEntityTable)
      .map(({ entityName, fields, immutable, unique }) => ({ name: entityName, fields, immutable, unique })),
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
