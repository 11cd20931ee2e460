import { createHash } from "node:crypto";

const sha256 = (text) => createHash("sha256").update(text).digest();

const STD = {
  structs: {
    "std::address::Address": { bits: "b256" },
    "std::contract_id::ContractId": { bits: "b256" },
    "std::asset_id::AssetId": { bits: "b256" },
    "std::b512::B512": { bits: "[b256; 2]" },
    "std::u128::U128": { upper: "u64", lower: "u64" },
    "std::time::Time": { unix: "u64" },
    "std::vec::RawVec<T>": { ptr: "raw_ptr", cap: "u64" },
    "std::vec::Vec<T>": { buf: "std::vec::RawVec<T>", len: "u64" },
    "std::bytes::RawBytes": { ptr: "raw_ptr", cap: "u64" },
    "std::bytes::Bytes": { buf: "std::bytes::RawBytes", len: "u64" },
    "std::string::String": { bytes: "std::bytes::Bytes" },
    ...Object.fromEntries(
      [8, 16, 32, 64, 128, 256].map((bits) => [
        `signed_int::i${bits}::I${bits}`,
        { underlying: bits === 128 ? "std::u128::U128" : `u${bits}` },
      ]),
    ),
  },
  enums: {
    "std::identity::Identity": { Address: "std::address::Address", ContractId: "std::contract_id::ContractId" },
    "std::option::Option<T>": { None: "()", Some: "T" },
    "std::result::Result<T, E>": { Ok: "T", Err: "E" },
  },
};

const RAW = new Map([
  ["raw_ptr", "raw untyped ptr"],
  ["raw_slice", "raw untyped slice"],
]);

/** `Vec<(u8, [b256; 2])>` as a tree of `{ name, parts, length }`. Tuples are named `(` and arrays `[`. */
function parseType(text) {
  const tokens = text.match(/str\[\d+\]|[()[\]<>]|[^\s()[\]<>,;]+/g);
  const until = (end) => {
    const parts = [];
    while (tokens[0] !== end) parts.push(next());
    tokens.shift();
    return parts;
  };
  const next = () => {
    const name = tokens.shift() ?? assertKnown(undefined, text);
    if (name === "(") return { name, parts: until(")") };
    if (name === "[") {
      const [element, length] = until("]");
      return { name, parts: [element], length: length.name };
    }
    return { name, parts: tokens[0] === "<" && tokens.shift() ? until(">") : [] };
  };
  return next();
}

function assertKnown(found, what) {
  if (found === undefined) throw new Error(`The description has no type \`${what}\`.`);
  return found;
}

function readDeclarations(...descriptions) {
  const declarations = descriptions.flatMap(({ structs = {}, enums = {} }) =>
    Object.entries({ struct: structs, enum: enums }).flatMap(([kind, types]) =>
      Object.entries(types).map(([head, members]) => {
        const { name: path, parts } = parseType(head);
        return { kind, path, parameters: parts.map((part) => part.name), members };
      }),
    ),
  );
  const find = (name) =>
    declarations.find(({ path }) => path === name) ?? declarations.find(({ path }) => path.endsWith(`::${name}`));

  /** A type's string in `concreteTypes`, which its ids are hashes of. */
  const spell = ({ name, parts, length }) => {
    if (name === "(") return `(${parts.map(spell).join(", ")})`;
    if (name === "[") return `[${spell(parts[0])}; ${length}]`;
    const declared = find(name);
    if (declared) return `${declared.kind} ${declared.path}${parts.length ? `<${parts.map(spell).join(",")}>` : ""}`;
    return assertKnown(RAW.get(name) ?? /^(bool|u(8|16|32|64|256)|b256|never|str(\[\d+\])?)$/.exec(name)?.[0], name);
  };
  return { find, spell };
}

/** The log id that forc gives a type of a description, in decimal. */
export function logIdOf(description, type) {
  return sha256(readDeclarations(description, STD).spell(parseType(type)))
    .readBigUInt64BE()
    .toString();
}

/**
 * An ABI's JSON as forc writes it. Types are spelt as in Sway. A name without a path finds the description's own type
 * first, then the standard library's or sway-libs'.
 *
 * @example
 * buildAbi({
 *   structs: { "events::Swap": { who: "Identity", fees: "Vec<Pair<u64>>" }, "Pair<T>": { a: "T", b: "T" } },
 *   enums: { Error: { Paused: "()", TooLow: { type: "u64", errorMessage: "Too low." } } },
 *   logs: ["Swap", "Error", "str"],
 *   messages: ["u64"],
 *   functions: { swap: { inputs: { amount: "u64" }, output: "Swap", doc: "Swaps." } },
 *   errorCodes: { 0: { msg: "Oops", logId: null } },
 * });
 */
export function buildAbi(description) {
  const { find, spell } = readDeclarations(description, STD);
  const metadataTypes = [];
  const metadataIds = new Map();
  const concreteTypes = new Map();

  function declare(key, type, describe = () => ({})) {
    if (!metadataIds.has(key)) {
      const entry = { type, metadataTypeId: metadataTypes.length };
      metadataIds.set(key, metadataTypes.push(entry) - 1);
      Object.assign(entry, describe());
    }
    return metadataIds.get(key);
  }

  const generic = (name) => declare(`generic ${name}`, `generic ${name}`);

  function metadataIdOf(type, parameters) {
    const { name, parts, length } = type;
    if (parameters.includes(name)) return generic(name);
    if (name === "[" || (name === "(" && parts.length > 0)) {
      const [spelling, member] = length
        ? [`[_; ${length}]`, "__array_element"]
        : [`(${parts.map(() => "_").join(", ")})`, "__tuple_element"];
      const components = () => ({ components: parts.map((part) => component(member, part, parameters)) });
      return declare(JSON.stringify([type, parameters]), spelling, components);
    }
    const declared = find(name);
    // forc gives a struct with no fields no metadata.
    if (!declared || Object.keys(declared.members).length + declared.parameters.length === 0) return undefined;
    return declare(declared, `${declared.kind} ${declared.path}`, () => ({
      components: Object.entries(declared.members).map(([member, value]) => {
        const { type: text, ...rest } = typeof value === "string" ? { type: value } : value;
        return { ...component(member, parseType(text), declared.parameters), ...rest };
      }),
      ...(declared.parameters.length > 0 && { typeParameters: declared.parameters.map(generic) }),
    }));
  }

  const argumentsOf = (type) => ("([".includes(type.name) ? [] : type.parts);

  function component(name, type, parameters) {
    const typeArguments = argumentsOf(type).map((argument) => component("", argument, parameters));
    const typeId = metadataIdOf(type, parameters) ?? concrete(type);
    return { name, typeId, ...(typeArguments.length > 0 && { typeArguments }) };
  }

  function concrete(type) {
    const concreteTypeId = sha256(spell(type)).toString("hex");
    const metadataTypeId = metadataIdOf(type, []);
    const typeArguments = argumentsOf(type).map(concrete);
    concreteTypes.set(concreteTypeId, {
      type: spell(type),
      concreteTypeId,
      ...(metadataTypeId !== undefined && { metadataTypeId }),
      ...(typeArguments.length > 0 && { typeArguments }),
    });
    return concreteTypeId;
  }

  const idOf = (text) => concrete(parseType(text));
  const { functions = {}, logs = [], messages = [], errorCodes = {}, specVersion = "1.2" } = description;
  const uses = {
    functions: Object.entries(functions).map(([name, { inputs = {}, output = "()", doc }]) => ({
      name,
      inputs: Object.entries(inputs).map(([input, type]) => ({ name: input, concreteTypeId: idOf(type) })),
      output: idOf(output),
      attributes: doc?.split("\n").map((line) => ({ name: "doc-comment", arguments: [` ${line}`] })) ?? null,
    })),
    loggedTypes: logs.map((type) => ({ logId: logIdOf(description, type), concreteTypeId: idOf(type) })),
    messagesTypes: messages.map((type, index) => ({ messageId: String(index), concreteTypeId: idOf(type) })),
  };
  const types = { concreteTypes: [...concreteTypes.values()], metadataTypes };
  return {
    programType: "contract",
    specVersion,
    encodingVersion: "1",
    ...types,
    ...uses,
    configurables: [],
    errorCodes,
  };
}
