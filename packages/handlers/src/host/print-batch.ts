import { invalidOutput, SandboxFault } from "../engines/sandbox-fault.ts";
import {
  type Batch,
  createEventPacker,
  type Item,
  type Layout,
  messageTable,
  type Subscription,
} from "../runtime/index.ts";

const MAX_INPUT_LENGTH = 64 * 1024 * 1024;
/** Printed in one step, after which the length is checked. */
const ITEMS_AT_ONCE = 10;

/** Gives the text that goes into the sandbox. Events are packed, but for those that a preprocessor also needs. */
export function createBatchPrinter(
  { events, messages }: Layout,
  subscriptions: readonly Subscription[],
): (batch: Batch) => string {
  const packers = subscriptions.map((subscription) => {
    if (subscription.kind !== "event" || subscription.preprocesses) return undefined;
    const { table } = subscription;
    const event =
      events.find(({ name }) => name === table) ?? messages.find(({ name }) => messageTable(name) === table);
    if (!event) throw invalidOutput();
    return createEventPacker(event.fields);
  });
  const pack = (item: Item): unknown => packers[item[0]]?.(item) ?? item;

  return ({ blocks, ...rest }) => {
    let length = 0;
    // Many handlers for one large event would otherwise make a text that the host itself cannot hold.
    const print = (value: unknown): string => {
      const text = JSON.stringify(value);
      length += text.length;
      if (length <= MAX_INPUT_LENGTH) return text;
      throw new SandboxFault(`Their events take more than ${MAX_INPUT_LENGTH >> 20} MB together, which is the limit.`);
    };
    const printItems = (items: readonly Item[]): string => {
      const parts: string[] = [];
      for (let at = 0; at < items.length; at += ITEMS_AT_ONCE)
        parts.push(print(items.slice(at, at + ITEMS_AT_ONCE).map(pack)).slice(1, -1));
      return parts.join();
    };
    const printed = blocks.map(
      ({ height, items, whole }) =>
        `{"height":${height},"items":[${printItems(items)}]${whole ? `,"whole":${print(whole)}` : ""}}`,
    );
    return `{"blocks":[${printed.join()}],${JSON.stringify(rest).slice(1)}`;
  };
}
