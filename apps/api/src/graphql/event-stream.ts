import { setImmediate } from "node:timers/promises";

/** Carries a reply that comes in pieces, and knows how far its client has read. */
export interface EventStream {
  /** Hands on a piece only when the socket can take it, so a slow subscriber delays its own reads and no more. */
  open(pieces: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array>;
  /** Resolves once the socket has taken every piece so far, or has closed. */
  drained(): Promise<void>;
}

export function createEventStream(onEnd: () => void): EventStream {
  let isDrained = false;
  let hasEnded = false;
  let wake = (): void => {};

  function end(): void {
    hasEnded = true;
    wake();
    onEnd();
  }

  return {
    open(pieces): ReadableStream<Uint8Array> {
      const iterator = pieces[Symbol.asyncIterator]();
      return new ReadableStream(
        {
          async pull(controller): Promise<void> {
            isDrained = true;
            wake();
            const { done, value } = await iterator.next();
            isDrained = false;
            if (!done) return controller.enqueue(value);
            end();
            controller.close();
          },
          async cancel(): Promise<void> {
            end();
            await iterator.return?.();
          },
        },
        { highWaterMark: 0 },
      );
    },
    async drained(): Promise<void> {
      for (;;) {
        // A piece that yoga has already made takes a few ticks to come out of the iterator.
        await setImmediate();
        if (isDrained || hasEnded) return;
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    },
  };
}
