import type { EnumShape, Field, ObjectShape, ScalarShape, Shape } from "@forc-index/schema";
import type { ColumnAggregate } from "@forc-index/tables";
import {
  GraphQLBoolean,
  GraphQLEnumType,
  type GraphQLFieldConfigMap,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLLeafType,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
} from "graphql";
import { directionType, integerType, scalarTypes } from "./scalar-types.ts";
import { fieldsFor, hasFraction, holdsValues, nameOf, operatorName, valueOperators } from "./vocabulary.ts";

/** Fields beyond a shape's own, given late because they may lead back to it. */
export interface Extension {
  output(): GraphQLFieldConfigMap<unknown, unknown>;
  filter(): GraphQLInputFieldConfigMap;
}

/** The GraphQL types of one model's shapes, each made once. */
export interface ShapeTypes {
  named<T extends GraphQLNamedType>(name: string, create: (name: string) => T): T;
  extend(shapeName: string, extension: Extension): void;
  output(shape: Shape, nullable: boolean): GraphQLOutputType;
  filter(shape: Shape): GraphQLInputObjectType;
  /** Names one field among those that serve a use, with a direction. */
  order(shape: ObjectShape, use: "order" | "sum"): GraphQLInputObjectType;
  /** The shape with an aggregate in the place of each field that has one. */
  aggregate(shape: ObjectShape, kind: ColumnAggregate): GraphQLObjectType;
}

function mapFields<T>(fields: readonly Field[], typeOf: (field: Field) => T): Record<string, { type: T }> {
  return Object.fromEntries(
    fields.map((field) => [field.name, { type: typeOf(field), description: field.description }]),
  );
}

const AGGREGATE_NAMES = { sum: "Sum", avg: "Average", min: "Extreme", max: "Extreme", distinct: "Distinct" } as const;

/** `rename` keeps apart the types of several models in one schema. */
export function createShapeTypes(rename: (name: string) => string): ShapeTypes {
  const made = new Map<string, GraphQLNamedType>();
  const extensions = new Map<string, Extension>();

  function named<T extends GraphQLNamedType>(name: string, create: (name: string) => T): T {
    if (!made.has(name)) made.set(name, create(rename(name)));
    return made.get(name) as T;
  }

  function leaf(shape: ScalarShape | EnumShape): GraphQLLeafType {
    if (shape.kind === "scalar") return scalarTypes[shape.scalar];
    const values = Object.fromEntries(shape.values.map((value) => [value, {}]));
    return named(shape.name, (name) => new GraphQLEnumType({ name, description: shape.description, values }));
  }

  function output(shape: Shape, nullable: boolean): GraphQLOutputType {
    if (!nullable) return new GraphQLNonNull(output(shape, true));
    if (shape.kind === "list") return new GraphQLList(output(shape.element, shape.nullableElements));
    if (shape.kind !== "object") return leaf(shape);
    return named(shape.name, (name) => {
      const own = mapFields(shape.fields, (field) => output(field.shape, field.nullable));
      const fields = (): GraphQLFieldConfigMap<unknown, unknown> => ({
        ...own,
        ...extensions.get(shape.name)?.output(),
      });
      return new GraphQLObjectType({ name, description: shape.description, fields });
    });
  }

  function filterFields(shape: Shape): GraphQLInputFieldConfigMap {
    const isNull = { type: GraphQLBoolean };
    if (shape.kind === "object") {
      const many = new GraphQLList(new GraphQLNonNull(filter(shape)));
      return {
        ...mapFields(shape.fields, (field) => filter(field.shape)),
        ...extensions.get(shape.name)?.filter(),
        [operatorName(shape, "and")]: { type: many, description: "All of these hold." },
        [operatorName(shape, "or")]: { type: many, description: "At least one of these holds." },
        [operatorName(shape, "not")]: { type: filter(shape), description: "This does not hold." },
        [operatorName(shape, "isNull")]: isNull,
      };
    }
    if (shape.kind === "list") {
      const contains = holdsValues(shape)
        ? { type: leaf(shape.element as ScalarShape | EnumShape), description: "Some element equals this." }
        : { type: filter(shape.element), description: "Some element passes this filter." };
      return { contains, isEmpty: { type: GraphQLBoolean }, isNull };
    }
    const type = leaf(shape);
    const many = { type: new GraphQLList(type) };
    return { ...Object.fromEntries(valueOperators(shape).map((op) => [op, { type }])), in: many, notIn: many, isNull };
  }

  function filter(shape: Shape): GraphQLInputObjectType {
    const description = "Every test given must hold. Null equals only null, so `ne`, `notIn` and `not` keep null rows.";
    const fields = (): GraphQLInputFieldConfigMap => filterFields(shape);
    return named(`_Filter_${nameOf(shape)}`, (name) => new GraphQLInputObjectType({ name, description, fields }));
  }

  function order(shape: ObjectShape, use: "order" | "sum"): GraphQLInputObjectType {
    return named(`_${use === "sum" ? "NumberOrder" : "Order"}_${shape.name}`, (name) => {
      const fields = mapFields(fieldsFor(shape, use), (field) =>
        field.shape.kind === "object" ? order(field.shape, use) : directionType,
      );
      return new GraphQLInputObjectType({ name, description: "One field to sort by.", fields });
    });
  }

  function aggregateOf(shape: Shape, kind: ColumnAggregate): GraphQLOutputType {
    if (shape.kind === "object") return new GraphQLNonNull(aggregate(shape, kind));
    if (kind === "distinct") return new GraphQLNonNull(integerType);
    if (kind === "avg") return scalarTypes.BigDecimal;
    if (kind !== "sum") return output(shape, true);
    return new GraphQLNonNull(hasFraction(shape) ? scalarTypes.BigDecimal : scalarTypes.BigInt);
  }

  function aggregate(shape: ObjectShape, kind: ColumnAggregate): GraphQLObjectType {
    return named(`_${AGGREGATE_NAMES[kind]}_${shape.name}`, (name) => {
      const fields = mapFields(fieldsFor(shape, kind), (field) => aggregateOf(field.shape, kind));
      return new GraphQLObjectType({ name, fields });
    });
  }

  return { named, extend: (name, extension) => void extensions.set(name, extension), output, filter, order, aggregate };
}
