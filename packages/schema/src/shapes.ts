import { formatType, type SwayType } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import { identityShape } from "./event-fields.ts";
import { MAX_MERGED_DEPTH } from "./limits.ts";
import type { MembersOf } from "./merged-members.ts";
import type { EnumShape, Field, Shape } from "./model.ts";
import { claimInTurn, type NamePool, namesOfTypes } from "./names.ts";
import type { ScalarName } from "./scalars.ts";
import type { CatalogEntry, TypeCatalog } from "./type-catalog.ts";

/** A shape, with the room that it takes in a table. */
interface Sized {
  readonly shape: Shape;
  readonly columns: number;
  /** How many of its columns can be other than null at once. */
  readonly values: number;
  readonly depth: number;
}

export interface SizedField extends Omit<Sized, "shape"> {
  readonly field: Field;
}

export interface ShapeBuilder {
  /** The fields of a type's table, but for the underscore ones. */
  readonly rowFields: (entry: CatalogEntry) => SizedField[];
  /** Names the shapes. It comes last, since a name depends on which others are in use. */
  readonly assignNames: (typeNames: NamePool) => void;
}

const leaf = (shape: Shape, depth = 1): Sized => ({ shape, columns: 1, values: 1, depth });
const scalar = (name: ScalarName): Sized => leaf({ kind: "scalar", scalar: name });
const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);
const max = (numbers: readonly number[]): number => numbers.reduce((most, number) => Math.max(most, number), 0);

function sizedField({ shape, columns, values, depth }: Sized, field: Omit<Field, "shape">): SizedField {
  const presence = field.nullable && shape.kind === "object" ? 1 : 0;
  return { field: { ...field, shape }, columns: columns + presence, values: values + presence, depth };
}

const describe = (type: SwayType): string =>
  "path" in type ? `The Sway ${type.kind} \`${type.path}\`.` : `The Sway type \`${formatType(type)}\`.`;

export function createShapeBuilder(catalog: TypeCatalog, membersOf: MembersOf): ShapeBuilder {
  const built = new Map<CatalogEntry, Sized>();
  const unnamed: { type: SwayType; shape: { name: string }; variants?: { name: string } }[] = [];
  let level = 0;

  /** With `variants`, the fields are the payloads of an enum, of which one at a time is there. */
  function object(type: SwayType, own: readonly SizedField[], variants?: readonly string[]): Sized {
    const tag: EnumShape | undefined = variants && { kind: "enum", name: "", values: variants };
    const all = tag ? [sizedField(leaf(tag), { name: "variant", nullable: false }), ...own] : own;
    const shape = {
      kind: "object" as const,
      name: "",
      description: describe(type),
      fields: all.map(({ field }) => field),
    };
    unnamed.push({ type, shape, variants: tag });
    const values = own.map((field) => field.values);
    return {
      shape,
      columns: sum(all.map((field) => field.columns)),
      values: tag ? 1 + max(values) : sum(values),
      depth: 1 + max(all.map((field) => field.depth)),
    };
  }

  function fieldOf(name: string, type: SwayType, optional: boolean, note?: string): SizedField {
    const description = `\`${formatType(type)}\`${note ? `: ${note}` : ""}`;
    const held = type.kind === "option" ? type.some : type;
    return sizedField(shapeOf(held), { name, nullable: optional || type.kind === "option", description });
  }

  function memberFields(entry: CatalogEntry): SizedField[] {
    return membersOf(entry).fields.map(({ name, member, layouts }) =>
      fieldOf(name, member.type, entry.type.kind === "enum" || layouts < entry.layouts.length, member.errorMessage),
    );
  }

  function build(entry: CatalogEntry): Sized {
    const { type } = entry;
    switch (type.kind) {
      case "unit":
      case "bool":
        return scalar("Boolean");
      case "uint":
        return scalar(`U${type.bits}`);
      case "int":
        return scalar(`I${type.bits}`);
      case "hash":
        return scalar(type.name === "b256" ? "Bytes32" : type.name === "B512" ? "Bytes64" : type.name);
      case "bytes":
      case "opaque":
        return scalar("Bytes");
      case "string":
        return scalar("String");
      case "identity":
        return { shape: identityShape, columns: 2, values: 2, depth: 2 };
      // Reached only for an Option directly inside another: any other is a nullable field or element.
      case "option":
        return object(type, [sizedField(shapeOf(type.some), { name: "Some", nullable: true })], ["None", "Some"]);
      case "list": {
        const { element } = type;
        const { shape, depth } = shapeOf(element.kind === "option" ? element.some : element);
        return leaf({ kind: "list", element: shape, nullableElements: element.kind === "option" }, depth + 1);
      }
      case "tuple":
        return object(
          type,
          type.items.map((item, index) => fieldOf(`_${index}`, item, false)),
        );
      case "struct": {
        const fields = memberFields(entry);
        return fields.length > 0 ? object(type, fields) : scalar("Boolean");
      }
      case "enum": {
        const payloads = memberFields(entry);
        const values = [...membersOf(entry).variants.values()];
        if (payloads.length > 0) return object(type, payloads, values);
        const shape = { kind: "enum" as const, name: "", values, description: describe(type) };
        unnamed.push({ type, shape });
        return leaf(shape);
      }
    }
  }

  function shapeOf(type: SwayType): Sized {
    const entry = catalog.entryOf(type);
    level++;
    const sized = built.get(entry) ?? (level > MAX_MERGED_DEPTH ? undefined : build(entry));
    level--;
    if (!sized || sized.depth > MAX_MERGED_DEPTH) {
      throw new UserError(
        `With the ABIs' layouts merged, \`${formatType(type)}\` contains itself or nests more than ${MAX_MERGED_DEPTH} deep.`,
        "Give each of these ABIs an indexer of its own.",
      );
    }
    built.set(entry, sized);
    return sized;
  }

  return {
    rowFields: (entry) => (entry.type.kind === "struct" ? memberFields(entry) : [fieldOf("value", entry.type, false)]),
    assignNames(typeNames) {
      const wishes = namesOfTypes(unnamed.map(({ type }) => type));
      claimInTurn(
        wishes.map((wish, index) => ({ ...wish, ...(unnamed[index] as (typeof unnamed)[number]) })),
        ({ asSpelt }) => asSpelt,
        ({ shape, name }) => {
          shape.name = typeNames.claim(name, `${name}_Value`);
        },
      );
      for (const [index, { variants }] of unnamed.entries()) {
        if (variants) variants.name = typeNames.claim(`${wishes[index]?.name}_Variant`);
      }
    },
  };
}
