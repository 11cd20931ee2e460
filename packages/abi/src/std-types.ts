import type { DeclaredType, IntegerBits, SwayType } from "./sway-type.ts";

type Recogniser = (type: DeclaredType) => SwayType | false | undefined;

const isUint = (type: SwayType | undefined, bits: number): boolean => type?.kind === "uint" && type.bits === bits;
const isHash = (type: SwayType | undefined, name: string): boolean => type?.kind === "hash" && type.name === name;

/** The members' types, if the type is of this kind and has just these members. */
function layout(type: DeclaredType, kind: DeclaredType["kind"], ...spellings: string[]): SwayType[] {
  const matches = type.kind === kind && spellings.includes(type.members.map((member) => member.name).join());
  return matches ? type.members.map((member) => member.type) : [];
}

/** The fields of Vec and Bytes describe memory, not the encoding. No struct that can be logged holds a pointer. */
function holdsPointer(type: SwayType): boolean {
  if (type.kind === "opaque") return type.name === "raw untyped ptr";
  return type.kind === "struct" && type.members.some((member) => holdsPointer(member.type));
}

function wrappedHash(name: "Address" | "ContractId" | "AssetId"): Recogniser {
  return (type) => isHash(layout(type, "struct", "bits", "value")[0], "b256") && { kind: "hash", name };
}

const recognisers = new Map<string, Recogniser>(
  Object.entries<Recogniser>({
    "std::address::Address": wrappedHash("Address"),
    "std::contract_id::ContractId": wrappedHash("ContractId"),
    "std::asset_id::AssetId": wrappedHash("AssetId"),
    "std::b512::B512": (type) => {
      const [halves] = layout(type, "struct", "bits", "bytes");
      const fits = halves?.kind === "list" && halves.length === 2 && isHash(halves.element, "b256");
      return fits && { kind: "hash", name: "B512" };
    },
    "std::u128::U128": (type) => {
      const [upper, lower] = layout(type, "struct", "upper,lower");
      return isUint(upper, 64) && isUint(lower, 64) && { kind: "uint", bits: 128 };
    },
    "std::identity::Identity": (type) => {
      const [address, contract] = layout(type, "enum", "Address,ContractId");
      return isHash(address, "Address") && isHash(contract, "ContractId") && { kind: "identity" };
    },
    "std::option::Option": (type) => {
      const [none, some] = layout(type, "enum", "None,Some");
      return none?.kind === "unit" && some && { kind: "option", some };
    },
    "std::vec::Vec": (type) => {
      const [element = { kind: "opaque", name: "generic T" } as const] = type.typeArguments;
      return holdsPointer(type) && { kind: "list", element };
    },
    "std::bytes::Bytes": (type) => holdsPointer(type) && { kind: "bytes", name: "Bytes" },
    "std::string::String": (type) =>
      layout(type, "struct", "bytes")[0]?.kind === "bytes" && { kind: "string", name: "String" },
  }),
);

const STD_PATHS = [...recognisers.keys(), "std::low_level_call::CallParams", "std::vm::evm::evm_address::EvmAddress"];

function signedInteger(type: DeclaredType, pathsOmitted: boolean): SwayType | undefined {
  const digits =
    /(?:^|::)signed_int(?:egers)?::i(\d+)::I\1$/.exec(type.path) ?? (pathsOmitted ? /^I(\d+)$/.exec(type.path) : null);
  const bits = Number(digits?.[1]) as IntegerBits;
  return isUint(layout(type, "struct", "underlying")[0], bits) ? { kind: "int", bits } : undefined;
}

/**
 * The standard library's or sway-libs' type that a declaration stands for, else the declaration. Path and layout must
 * both fit. Where the ABI omits paths, the name and the layout are all there is to go by.
 */
export function recognise(type: DeclaredType, pathsOmitted: boolean): SwayType {
  const stdPath = pathsOmitted ? STD_PATHS.find((path) => path.endsWith(`::${type.path}`)) : undefined;
  const recogniser = recognisers.get(stdPath ?? type.path);
  if (recogniser) return recogniser(type) || type;
  if (stdPath) return { ...type, path: stdPath };
  return signedInteger(type, pathsOmitted) ?? type;
}

export function isStdType(type: DeclaredType): boolean {
  return /^(std|core)::/.test(type.path);
}
