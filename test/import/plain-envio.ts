import { createRequire } from "node:module";
import { Interface } from "@fuel-ts/abi-coder";
import BigNumber from "bignumber.js";
import { buildSync } from "esbuild";
import { makeId } from "../replay/index.ts";

// What an Envio project should give, worked out with none of the product's code.

/** A random log of an ABI: its bytes by abi-coder, and the `params` that Envio would give. Few values come, so that they meet. */
export function makeLog(abi, logId, random) {
  const pick = (all) => all[random(all.length)];
  const both = (value) => ({ coded: value, params: value });

  function make(id, given = [], scope = new Map()) {
    if (scope.has(id)) return scope.get(id)();
    const concrete = abi.concreteTypes.find(({ concreteTypeId }) => concreteTypeId === id);
    const declared = abi.metadataTypes.find(
      ({ metadataTypeId }) => metadataTypeId === (concrete?.metadataTypeId ?? id),
    );
    const { type, components = [], typeParameters = [] } = declared ?? concrete;
    const makers =
      concrete?.typeArguments?.map((each) => () => make(each)) ??
      given.map((each) => () => make(each.typeId, each.typeArguments, scope));
    const inner = /^(struct|enum) /.test(type)
      ? new Map(typeParameters.map((each, place) => [each, makers[place]]))
      : scope;
    const part = (component) => make(component.typeId, component.typeArguments, inner);
    const list = (parts) => ({ coded: parts.map(({ coded }) => coded), params: parts.map(({ params }) => params) });

    if (type === "()") return both(undefined);
    if (type === "bool") return both(random(2) === 0);
    if (type === "b256") return both(makeId(`hash ${random(2)}`));
    if (/^u(8|16|32)$/.test(type)) return both(random(10));
    if (/^u(64|256)$/.test(type)) {
      const number = pick([1n, 2n, 1000n, 2n ** 63n]);
      return { coded: String(number), params: number };
    }
    // ASCII only: abi-coder writes a string's length in characters, where Sway writes bytes.
    if (type === "str" || type.endsWith("::String")) return both(pick(["", 'it\'s a "name"']));
    if (type.startsWith("str[")) return both("x".repeat(Number(type.slice(4, -1))));
    if (type.endsWith("::Bytes")) return both(Uint8Array.of(random(256), 0));
    if (type.endsWith("::Vec")) return list(Array.from({ length: random(3) }, makers[0]));
    if (type.startsWith("["))
      return list(Array.from({ length: Number(/(\d+)\]$/.exec(type)[1]) }, () => part(components[0])));
    if (type.startsWith("(")) return list(components.map(part));
    if (type.startsWith("struct ")) {
      const parts = components.map((component) => [component.name, part(component)]);
      const form = (key) => Object.fromEntries(parts.map(([name, value]) => [name, value[key]]));
      return { coded: form("coded"), params: form("params") };
    }
    const variant = pick(components);
    const { coded, params } = part(variant);
    const isUnit = params === undefined;
    return {
      coded: type.endsWith("::Option") ? coded : isUnit ? variant.name : { [variant.name]: coded },
      params: { case: variant.name, payload: params },
    };
  }

  const { concreteTypeId } = abi.loggedTypes.find((each) => each.logId === logId);
  const { coded, params } = make(concreteTypeId);
  return { data: new Interface(abi).encodeType(concreteTypeId, coded), params };
}

/** Loads a version 2 handlers file in Node, against maps. `run` says whether the handler got through, and undoes it if not. */
export function loadPlainly(handlerPath) {
  const handlers = new Map();
  let tables = new Map();
  const anyName = (get) => new Proxy({}, { get: (_, name) => get(name) });
  const rowsOf = (name) => tables.get(name) ?? tables.set(name, new Map()).get(name);
  const context = anyName((name) =>
    name === "log"
      ? anyName(() => () => {})
      : {
          get: async (id) => rowsOf(name).get(id),
          getOrCreate: async (row) => rowsOf(name).get(row.id) ?? rowsOf(name).set(row.id, row).get(row.id),
          getWhere: anyName((field) => ({
            eq: async (value) => [...rowsOf(name).values()].filter((row) => row[field] === value),
          })),
          set: (row) => rowsOf(name).set(row.id, row),
          deleteUnsafe: (id) => rowsOf(name).delete(id),
        },
  );
  const contract = (name) =>
    anyName((event) => ({
      handler: (handle) => handlers.set(`${name}.${event}`, handle),
      handlerWithLoader: ({ loader, handler }) =>
        handlers.set(`${name}.${event}`, async (input) => handler({ ...input, loaderReturn: await loader(input) })),
    }));
  const generated = anyName((name) => (name === "BigDecimal" ? BigNumber : contract(name)));
  const options = {
    entryPoints: [handlerPath],
    bundle: true,
    platform: "node",
    external: ["generated"],
    write: false,
    tsconfigRaw: {},
  };
  const require = (name) => (name === "generated" ? generated : createRequire(handlerPath)(name));
  new Function("require", "console", buildSync(options).outputFiles[0].text)(require, context.log);
  return {
    handled: [...handlers.keys()],
    rowsOf: (name) => [...rowsOf(name).values()],
    async run(name, event, isValid = () => true) {
      const before = new Map([...tables].map(([table, rows]) => [table, new Map(rows)]));
      const isKept = await handlers
        .get(name)({ event, context })
        .then(isValid, () => false);
      if (!isKept) tables = before;
      return isKept;
    },
  };
}
