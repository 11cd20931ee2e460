import { type Host, META_NAMES, type Meta } from "./protocol.ts";
import { createPrototype } from "./strictness.ts";

/** What every `meta` inherits. Few handlers want these, and the block's id can cost a request to the node. */
export function createMetaPrototype(host: Host): object {
  const blockIds = new Map<number, string>();
  let chainId: number | undefined;
  function readBlockId({ blockHeight: height }: Meta): string {
    if (!blockIds.has(height)) {
      blockIds.clear();
      for (const [each, id] of host.ask<[number, string][]>({ ask: "blockIds", height })) blockIds.set(each, id);
    }
    return blockIds.get(height) as string;
  }
  function readChainId(): number {
    chainId ??= host.ask<number>({ ask: "chainId" });
    return chainId;
  }
  const inherited = (name: string, read: (meta: Meta) => unknown): PropertyDescriptor => ({
    get(this: Meta): unknown {
      return read(this);
    },
    set(this: Meta, value: unknown): void {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    },
  });
  return Object.defineProperties(createPrototype("meta", [...META_NAMES, "blockId", "chainId"]), {
    blockId: inherited("blockId", readBlockId),
    chainId: inherited("chainId", readChainId),
  });
}
