import type { Row } from "@forc-index/schema/values";
import { describeFailure } from "../runtime/batches.ts";
import {
  type ConsoleLine,
  type EventLayout,
  type Layout,
  messageTable,
  type ThrownError,
} from "../runtime/protocol.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { expect } from "./expect.ts";
import { createMadeUpChain } from "./made-up-chain.ts";
import { makeId } from "./made-up-values.ts";

export interface TestResult {
  readonly lines: readonly ConsoleLine[];
  readonly failure?: ThrownError;
}

export interface Testing {
  /** What `forc-index/testing` exports. */
  readonly module: object;
  readonly names: readonly string[];
  /** An instance runs one test, so that each starts with no entities. */
  run(index: number): TestResult;
}

function byName<Each extends { name: string }>(all: readonly Each[], make: (each: Each) => unknown): object {
  return Object.fromEntries(all.map((each) => [each.name, make(each)]));
}

export function createTesting(runtime: Runtime, layout: Layout): Testing {
  const { start, endBlock, emitTransaction, emitBlock, mock, registered } = createMadeUpChain(runtime, layout);
  const names: string[] = [];
  const bodies: (() => unknown)[] = [];
  const emitters = (all: readonly EventLayout[], tableOf: (name: string) => string): object =>
    byName(
      all,
      ({ name }) =>
        (fields?: Row, meta?: Row) =>
          emitTransaction({ events: [[tableOf(name), fields]] }, meta),
    );
  return {
    names,
    module: {
      test(name: string, body: () => unknown): void {
        names.push(String(name));
        bodies.push(body);
      },
      expect,
      emit: emitters(layout.events, (name) => name),
      emitMessage: emitters(layout.messages, messageTable),
      emitTransaction,
      emitBlock,
      mock: byName(layout.contracts, ({ functions }) =>
        byName(functions, (called) => (answer: () => unknown) => mock(called, answer)),
      ),
      registered,
      makeId,
    },
    run(index: number): TestResult {
      try {
        start();
        if (!runtime.settle(bodies[index]?.()))
          throw new Error("The test waits for a promise that nothing will settle.");
        endBlock();
        return { lines: runtime.takeLines() };
      } catch (error) {
        return { lines: runtime.takeLines(), failure: describeFailure(error) };
      }
    },
  };
}
