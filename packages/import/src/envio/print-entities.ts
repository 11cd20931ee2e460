import { suggest } from "@forc-index/errors";
import { MAX_INDEXES } from "@forc-index/project";
import { findSdlMistakes } from "@forc-index/schema";
import { print } from "graphql";
import type { Findings } from "../findings.ts";
import { RAW_EVENTS, WRITE_TIME } from "./runtime/description.ts";
import { type Entity, type Field, isList, SCALARS, type Schema } from "./schema.ts";

export interface PrintedEntities {
  /** In our own SDL. */
  readonly entities: string;
  /** These are built after the backfill. A handler that searches sooner has one built for it. */
  readonly indexes: readonly string[];
}

const RAW_EVENTS_TYPE = `type ${RAW_EVENTS} @entity(immutable: true) { id: ID! chain_id: Int! event_id: BigInt! event_name: String! contract_name: String! block_number: Int! log_index: Int! src_address: String! block_hash: String! block_timestamp: Int! block_fields: Json! transaction_fields: Json! params: Json ${WRITE_TIME}: DateTime! }`;

/** An index's entry has room for two texts and a number, which this counts in fifths. */
const [ROOM, WIDTHS] = [
  5,
  { BigInt: 1, BigDecimal: 1, Int: 0.1, Float: 0.1, Boolean: 0.1, Timestamp: 0.1 } as Record<string, number>,
];

export const hasWriteTime = ({ fields }: Entity, isVersion3: boolean): boolean =>
  !isVersion3 && !fields.some(({ name }) => name === WRITE_TIME);

export function printEntities(
  schema: Schema,
  options: { rawEvents: boolean; isVersion3: boolean },
  findings: Findings,
): PrintedEntities {
  const lines: { text: string; place: string }[] = [];
  const indexes: string[] = [];
  const isEntity = (name: string): boolean => schema.entities.some((each) => each.name === name);
  const isEnum = (name: string): boolean => schema.enums.some((each) => each.name === name);
  const canIndex = (field: Field): boolean => !isList(field.type) && field.typeName !== "Json" && !field.derivedFrom;
  const describe = (text: string | undefined): string => (text ? `${JSON.stringify(text)} ` : "");

  function printField(owner: Entity, field: Field): string {
    const { name, typeName, derivedFrom, place } = field;
    const isKey = schema.entities.some(({ fields }) =>
      fields.some((each) => each.typeName === owner.name && each.derivedFrom === name),
    );
    const isDeclared = isEntity(typeName) || isEnum(typeName);
    const scalar = SCALARS.get(typeName)?.[0];
    if (!isDeclared && !scalar) {
      const meant = suggest(typeName, [
        ...SCALARS.keys(),
        ...[...schema.entities, ...schema.enums].map((each) => each.name),
      ]);
      findings.refuse(place, `there is no type \`${typeName}\`.`, meant ? `Did you mean \`${meant}\`?` : "Declare it.");
    }
    if (isEntity(typeName) && isList(field.type) && !derivedFrom)
      findings.refuse(place, "a list of entities must be derived.", "Add @derivedFrom.");
    const ours = isDeclared ? typeName : name === "id" || (isKey && scalar === "String") ? "ID" : (scalar ?? "String");
    const wantsIndex = (field.isIndexed || isKey) && name !== "id" && !isEntity(typeName);
    if (wantsIndex && !canIndex(field)) findings.warn(place, `${name} is a list or JSON, which gets no index here.`);
    const isLate =
      wantsIndex && canIndex(field) && indexes.length < MAX_INDEXES && indexes.push(`${owner.name}.${name}`);
    const directive = derivedFrom
      ? ` @derivedFrom(field: ${JSON.stringify(derivedFrom)})`
      : wantsIndex && canIndex(field) && !isLate
        ? " @index"
        : "";
    return `  ${describe(field.description)}${name}: ${print(field.type).replace(typeName, ours)}${directive}`;
  }

  function printIndex({ fields, place }: Entity, names: readonly string[]): string {
    let room = ROOM;
    const kept = names.filter((name) => {
      const field = fields.find((each) => each.name === name);
      room -= !field ? 0 : !canIndex(field) ? Infinity : isEnum(field.typeName) ? 0.3 : (WIDTHS[field.typeName] ?? 2);
      return room >= 0;
    });
    if (kept.length < names.length)
      findings.warn(
        place,
        `the index on ${names.join(", ")} is too wide here, so it ends before ${names[kept.length]}.`,
      );
    return kept.length > 0 ? ` @index(fields: ${JSON.stringify(kept)})` : "";
  }

  for (const { name, place, values } of schema.enums)
    lines.push({ text: `enum ${name} { ${values.join(" ")} }`, place });
  for (const entity of schema.entities) {
    const { name, place, fields, compositeIndexes } = entity;
    const directives = compositeIndexes.map((names) => printIndex(entity, names)).join("");
    lines.push({ text: `${describe(entity.description)}type ${name} @entity${directives} {`, place });
    for (const field of fields) lines.push({ text: printField(entity, field), place: field.place });
    if (hasWriteTime(entity, options.isVersion3)) lines.push({ text: `  ${WRITE_TIME}: DateTime!`, place });
    lines.push({ text: "}", place });
  }
  const own = lines.map(({ text }) => `${text}\n`).join("");
  for (const { place, problem, hint } of findSdlMistakes(own, []))
    findings.refuse(lines[place.line - 1]?.place ?? "The schema", problem, hint ?? "");
  return { entities: options.rawEvents ? `${own}${RAW_EVENTS_TYPE}\n` : own, indexes };
}
