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

  return ({ blocks, ...rest }) => {
    let length = 0;
    // Many handlers for one large event would otherwise make a text that the host itself cannot hold.
    const print = (value: unknown): string => {
      const text = JSON.stringify(value);
      length += text.length;
      if (length <= MAX_INPUT_LENGTH) return text;
      throw new SandboxFault(`Their events take more than ${MAX_INPUT_LENGTH >> 20} MB together, which is the limit.`);
    };
    const printItem = (item: Item): string => {
      const packed = packers[item[0]]?.(item[1], item[2]);
      return print(packed ? [item[0], packed[0], packed[1]] : item);
    };
    const printed = blocks.map(
      ({ height, items, whole }) =>
        `{"height":${height},"items":[${items.map(printItem).join()}]${whole ? `,"whole":${print(whole)}` : ""}}`,
    );
    return `{"blocks":[${printed.join()}],${JSON.stringify(rest).slice(1)}`;
  };
}
