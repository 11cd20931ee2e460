type Leaf = string | number | bigint | boolean;

/** Every object has a `constructor` and a few more, so TypeScript finds one even where a field of that name is left out. */
// biome-ignore lint/complexity/noBannedTypes: it is the members of Object that are meant
export type Inherited<Key> = Key extends keyof Object ? Object[Key] : never;

/** Which of a value's fields to fetch. `Whole` is `true` where that may stand for all of an object's fields. */
export type Selection<T, Whole = true> = unknown extends T
  ? true
  : [NonNullable<T>] extends [Leaf]
    ? true
    : NonNullable<T> extends readonly (infer Element)[]
      ? Selection<Element, Whole>
      : Whole | { readonly [Key in keyof NonNullable<T>]?: Selection<NonNullable<T>[Key], Whole> | Inherited<Key> };

/** What `true` makes of a value: all of it but an entity's relations. */
type Stored<T> = T extends { "~stored": infer Row }
  ? Row
  : T extends readonly (infer Element)[]
    ? Stored<Element>[]
    : T extends { cursor: string; node: { "~stored": infer Row } }
      ? { cursor: string; node: Row }
      : T;

/** What a selection makes of a value. */
export type Selected<T, S> = S extends true
  ? Stored<T>
  : T extends null
    ? null
    : T extends readonly (infer Element)[]
      ? Selected<Element, S>[]
      : { [Key in keyof S & keyof T]: Selected<T[Key], S[Key]> };

type KeysOf<Spec> = Spec extends Leaf | readonly unknown[] ? never : keyof Spec;
type PropertyOf<Spec, Key> = Spec extends object ? (Key extends keyof Spec ? Spec[Key] : never) : never;
type ElementOf<Spec> = Spec extends readonly (infer Element)[] ? Element : never;

/** TypeScript lets an inferred argument have keys that its constraint lacks. This makes each one an error. */
export type Exact<S, Spec> = unknown extends Spec
  ? S
  : S extends Leaf | null | undefined
    ? S
    : S extends readonly (infer Element)[]
      ? readonly Exact<Element, ElementOf<Spec>>[]
      : { [Key in keyof S]: Key extends KeysOf<Spec> ? Exact<S[Key], PropertyOf<Spec, Key>> : never };
