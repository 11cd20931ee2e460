import Long from "long";
import protobuf from "protobufjs/light.js";

// Where protobufjs does not find it, as may happen in a bundle, it rounds 64-bit words without a word.
protobuf.util.Long = Long;
protobuf.configure();

/**
 * The fields that we read of fuel-core's `blockaggregator` messages, as `name:number:type`. The decoder skips the
 * others. `[]` marks a list. A message whose fields are all messages is a choice of one of them.
 */
const MESSAGES: Record<string, string> = {
  Empty: "",
  Height: "height:1:uint32",
  Range: "start:1:uint32 end:2:uint32",
  // A block that is sent as a message has the same bytes as one that is sent as bytes.
  Response: "height:1:uint32 literal:2:bytes bytes:3:bytes remote:4:Remote",
  Remote: "http:1:RemoteHttp",
  RemoteHttp: "url:1:string headers:2:RemoteHeader[]",
  RemoteHeader: "name:1:string value:2:string",

  Block: "v1:1:BlockV1",
  BlockV1: "header:1:Header transactions:2:Transaction[] receipts:3:Receipts[]",
  Header: "v1:1:HeaderV1 v2:2:HeaderV2",
  HeaderV1: "executorVersion:3:uint32 transactionCount:4:uint32 height:10:uint32 time:11:uint64 id:13:bytes",
  HeaderV2: "executorVersion:3:uint32 transactionCount:4:uint32 height:11:uint32 time:12:uint64 id:14:bytes",

  Transaction: "script:1:Script create:2:Empty mint:3:Empty upgrade:4:Empty upload:5:Empty blob:6:Empty",
  Script: "gasLimit:1:uint64 code:3:bytes data:4:bytes policies:5:Policies inputs:6:Input[] outputs:7:Output[]",
  Policies: "bits:1:uint32 values:2:uint64[]",
  Input: `signedCoin:1:CoinInput predicateCoin:2:CoinInput contract:3:ContractInput signedMessage:4:MessageInput
    predicateMessage:5:MessageInput signedData:6:MessageInput predicateData:7:MessageInput`,
  CoinInput: `utxo:1:Utxo owner:2:bytes amount:3:uint64 assetId:4:bytes witnessIndex:6:uint32 predicate:8:bytes
    predicateData:9:bytes`,
  Utxo: "transactionId:1:bytes outputIndex:2:uint32",
  ContractInput: "contractId:5:bytes",
  MessageInput: `sender:1:bytes recipient:2:bytes amount:3:uint64 nonce:4:bytes witnessIndex:5:uint32 data:7:bytes
    predicate:8:bytes predicateData:9:bytes`,
  Output: "coin:1:CoinOutput contract:2:ContractOutput change:3:CoinOutput variable:4:Empty",
  CoinOutput: "to:1:bytes amount:2:uint64 assetId:3:bytes",
  ContractOutput: "inputIndex:1:uint32",

  Receipts: "receipts:1:Receipt[]",
  Receipt: `call:1:Call returned:2:Word returnData:3:ReturnData panic:4:Panic revert:5:Word log:6:Log logData:7:LogData
    transfer:8:Transfer transferOut:9:Transfer scriptResult:10:ScriptResult messageOut:11:MessageOut mint:12:Supply
    burn:13:Supply`,
  Call: "id:1:bytes to:2:bytes amount:3:uint64 assetId:4:bytes nameAddress:6:uint64 argumentAddress:7:uint64",
  Word: "id:1:bytes value:2:uint64",
  ReturnData: "id:1:bytes length:3:uint64 data:7:bytes",
  Panic: "id:1:bytes reason:2:PanicReason subject:5:bytes",
  PanicReason: "code:1:uint32 instruction:2:uint32",
  Log: "id:1:bytes ra:2:uint64 rb:3:uint64 rc:4:uint64 rd:5:uint64",
  LogData: "id:1:bytes logId:3:uint64 length:5:uint64 data:9:bytes",
  Transfer: "id:1:bytes to:2:bytes amount:3:uint64 assetId:4:bytes",
  ScriptResult: "result:1:Result gasUsed:2:uint64",
  Result: "success:1:Empty revert:2:Empty panic:3:Empty",
  MessageOut: "sender:1:bytes recipient:2:bytes amount:3:uint64 nonce:4:bytes length:5:uint64 data:7:bytes",
  Supply: "subId:1:bytes id:2:bytes amount:3:uint64",
};

function describe(fields: string): protobuf.IType {
  const described = [...fields.matchAll(/(\w+):(\d+):(\w+)(\[\])?/g)].map(([, name, id, type, list]) => [
    name,
    { id: Number(id), type, ...(list && { rule: "repeated" }) },
  ]);
  return { fields: Object.fromEntries(described) };
}

const root = protobuf.Root.fromJSON({
  nested: Object.fromEntries(Object.entries(MESSAGES).map(([name, fields]) => [name, describe(fields)])),
});

export interface Codec<Message> {
  encode(message: Message): Buffer;
  /** Bytes in it are views of those given. @throws if they are cut short or are no such message. */
  decode(bytes: Uint8Array): Message;
}

function codecOf<Message extends object>(name: string): Codec<Message> {
  const type = root.lookupType(name);
  return {
    encode: (message) => Buffer.from(type.encode(message).finish()),
    decode: (bytes) => type.decode(bytes) as unknown as Message,
  };
}

/** A field that was not sent is null if it is a message, and else zero or empty. */
type Choice<Variants> = { readonly [Name in keyof Variants]: Variants[Name] | null };
type Fields<Words extends string, Bytes extends string> = Readonly<Record<Words, Long> & Record<Bytes, Uint8Array>>;

export interface ResponseMessage extends Fields<never, "literal" | "bytes"> {
  readonly height: number;
  readonly remote: Choice<{ http: RemoteHttpMessage }> | null;
}

export interface RemoteHttpMessage {
  readonly url: string;
  readonly headers: readonly { readonly name: string; readonly value: string }[];
}

interface HeaderMessage extends Fields<"time", "id"> {
  readonly executorVersion: number;
  readonly transactionCount: number;
  readonly height: number;
}

export type BlockMessage = Choice<{
  v1: {
    readonly header: Choice<{ v1: HeaderMessage; v2: HeaderMessage }> | null;
    readonly transactions: readonly Choice<
      { script: ScriptMessage } & Record<"create" | "mint" | "upgrade" | "upload" | "blob", object>
    >[];
    readonly receipts: readonly { readonly receipts: readonly ReceiptMessage[] }[];
  };
}>;

type Spendable<Bytes extends string> = Fields<"amount", Bytes | "predicate" | "predicateData"> & {
  readonly witnessIndex: number;
};

export type InputMessage = Choice<
  Record<
    "signedCoin" | "predicateCoin",
    Spendable<"owner" | "assetId"> & Choice<{ utxo: { transactionId: Uint8Array; outputIndex: number } }>
  > & { contract: Fields<never, "contractId"> } & Record<
      "signedMessage" | "predicateMessage" | "signedData" | "predicateData",
      Spendable<"sender" | "recipient" | "nonce" | "data">
    >
>;

export type OutputMessage = Choice<
  Record<"coin" | "change", Fields<"amount", "to" | "assetId">> & { contract: { inputIndex: number }; variable: object }
>;

export interface ScriptMessage extends Fields<"gasLimit", "code" | "data"> {
  readonly policies: { readonly bits: number; readonly values: readonly Long[] } | null;
  readonly inputs: readonly InputMessage[];
  readonly outputs: readonly OutputMessage[];
}

export type ReceiptMessage = Choice<
  {
    call: Fields<"amount" | "nameAddress" | "argumentAddress", "id" | "to" | "assetId">;
    returnData: Fields<"length", "id" | "data">;
    panic: Fields<never, "id" | "subject"> & Choice<{ reason: { code: number; instruction: number } }>;
    log: Fields<"ra" | "rb" | "rc" | "rd", "id">;
    logData: Fields<"logId" | "length", "id" | "data">;
    scriptResult: Fields<"gasUsed", never> & Choice<{ result: Choice<Record<"success" | "revert" | "panic", object>> }>;
    messageOut: Fields<"amount" | "length", "sender" | "recipient" | "nonce" | "data">;
  } & Record<"returned" | "revert", Fields<"value", "id">> &
    Record<"transfer" | "transferOut", Fields<"amount", "id" | "to" | "assetId">> &
    Record<"mint" | "burn", Fields<"amount", "id" | "subId">>
>;

export const emptyCodec: Codec<object> = codecOf("Empty");
export const heightCodec: Codec<{ height: number }> = codecOf("Height");
export const rangeCodec: Codec<{ start: number; end: number }> = codecOf("Range");
export const responseCodec: Codec<ResponseMessage> = codecOf("Response");
export const blockCodec: Codec<BlockMessage> = codecOf("Block");
