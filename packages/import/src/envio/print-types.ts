import { parseAbi, type SwayType } from "@forc-index/abi";
import { Kind, type TypeNode } from "graphql";
import type { Contract } from "./contracts.ts";
import { describeParams, type EnvioProject, storedFields, viewField } from "./print-description.ts";
import { capitalize } from "./runtime/description.ts";
import { type Entity, SCALARS, type Schema } from "./schema.ts";
import { describeValue } from "./sway-values.ts";
import { FIXED_DECLARATIONS, FIXED_TYPES } from "./type-declarations.ts";

const KEYWORDS =
  /^(break|case|class|const|default|delete|enum|export|function|import|new|null|return|switch|var|void|any|number|string|object|symbol|boolean|bigint|undefined|unknown|never|package|interface|this|super|yield|in|for|do|if|try|with|let|static|public|private)$/;

/** Envio names each of an ABI's declared types by its number. They are resolved here as if each were logged. */
function numberedTypes({ abiJson }: Contract): ReadonlyMap<string, SwayType> {
  const json = abiJson as {
    metadataTypes?: { metadataTypeId: number; type: string }[];
    concreteTypes: object[];
    types?: { typeId: number }[];
  };
  const own = json.metadataTypes?.map(({ metadataTypeId, type }) => ({
    metadataTypeId,
    type,
    concreteTypeId: `number ${metadataTypeId}`,
  }));
  const logging = own
    ? {
        concreteTypes: [...json.concreteTypes, ...own],
        loggedTypes: own.map((each) => ({ ...each, logId: each.metadataTypeId })),
      }
    : { loggedTypes: json.types?.map(({ typeId }) => ({ logId: typeId, loggedType: { type: typeId } })) };
  return parseAbi({ ...json, ...logging, functions: [] }).loggedTypes;
}

function printFieldType(type: TypeNode, name: string): string {
  const required = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
  const present = required.kind === Kind.LIST_TYPE ? `(${printFieldType(required.type, name)})[]` : name;
  return required === type ? `${present} | undefined` : present;
}

function printEntity(entity: Entity, schema: Schema): string {
  const fields = storedFields(entity).map((field) => {
    const { key, scalar } = viewField(field, schema);
    const name = SCALARS.get(scalar)?.[1] ?? `$Enums["${scalar}"]`;
    return `readonly ${key}${field.type.kind === Kind.NON_NULL_TYPE ? "" : "?"}: ${printFieldType(field.type, name)};`;
  });
  return `{ ${fields.join(" ")} }`;
}

const printInterface = (name: string, members: readonly string[]): string =>
  `interface ${name} {\n${members.map((each) => `  ${each};\n`).join("")}}`;

/** The declarations of `generated` and `envio`. Where two types would have one name, the schema's own wins. */
export function printTypes({ contracts, schema }: EnvioProject): string {
  const aliases = new Map<string, string>();
  const alias = (name: string, definition: string): unknown =>
    KEYWORDS.test(name) || aliases.has(name) || aliases.set(name, definition);
  const declared = [
    ...schema.entities.map(({ name }) => [name, `= $Entities["${capitalize(name)}"]`]),
    ...schema.enums.map(({ name }) => [name, `= $Enums["${name}"]`]),
  ] as [string, string][];
  for (const [name, definition] of declared) alias(capitalize(name), definition);
  for (const [name, definition] of Object.entries(FIXED_TYPES)) alias(name, definition);
  for (const [name, definition] of declared)
    for (const other of [
      name.charAt(0).toLowerCase() + name.slice(1),
      `${capitalize(name)}_t`,
      `${capitalize(name)}Entity`,
    ])
      alias(other, definition);
  for (const contract of contracts) {
    const owner = capitalize(contract.name);
    for (const [number, swayType] of numberedTypes(contract)) {
      const { type } = describeValue(swayType);
      const parameters = [...new Set(type.match(/\$\w+/g))].map((name) => `${name} = unknown`);
      alias(`${owner}_type${number}`, `${parameters.length > 0 ? `<${parameters.join(", ")}> ` : ""}= ${type}`);
    }
    for (const { name } of contract.events) {
      const params = `$Events["${owner}"]["${name}"]`;
      const event = `$Event<${params}>`;
      const forms = {
        eventArgs: params,
        event,
        eventLog: event,
        block: `${event}["block"]`,
        transaction: `${event}["transaction"]`,
        loaderArgs: `$Input<${params}, $Context>`,
      };
      for (const [ending, type] of Object.entries(forms)) alias(`${owner}_${name}_${ending}`, `= ${type}`);
      alias(
        `${owner}_${name}_handlerArgs`,
        `<Loaded = void> = $Input<${params}, $Context> & { readonly loaderReturn: Loaded }`,
      );
      alias(`${owner}_${name}_handler`, `<Loaded = void> = (input: ${owner}_${name}_handlerArgs<Loaded>) => unknown`);
    }
  }
  const eventsOf = ({ events }: Contract): string =>
    events.map((event) => `${event.name}: ${describeParams(event).type}`).join("; ");
  return [
    printInterface(
      "$Entities",
      schema.entities.map((entity) => `${capitalize(entity.name)}: ${printEntity(entity, schema)}`),
    ),
    printInterface(
      "$Enums",
      schema.enums.map(({ name, values }) => `${name}: ${values.map((value) => `"${value}"`).join(" | ")}`),
    ),
    printInterface(
      "$Events",
      contracts.map((contract) => `${capitalize(contract.name)}: { ${eventsOf(contract)} }`),
    ),
    FIXED_DECLARATIONS,
    ...contracts.map(
      ({ name }) => `export declare const ${capitalize(name)}: $Contract<$Events["${capitalize(name)}"]>;`,
    ),
    ...[...aliases].map(
      ([name, definition]) => `export type ${name}${definition.startsWith("<") ? "" : " "}${definition};`,
    ),
    "export {};\n",
  ].join("\n");
}
