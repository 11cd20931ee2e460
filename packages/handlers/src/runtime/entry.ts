import { createTesting, type Testing } from "../testing/testing.ts";
import { type Batches, createBatches, describeFailure } from "./batches.ts";
import { prepareGlobals } from "./globals.ts";
import { connectLibraries, library } from "./libraries.ts";
import { type Borrow, matchQuickJs } from "./match-quickjs.ts";
import { createWebCrypto, loadNodeModule } from "./node-modules.ts";
import type { Batch, Discovery, Host, Layout, Question } from "./protocol.ts";
import { Runtime } from "./runtime.ts";
import { rules } from "./strictness.ts";

/** The script that either engine runs before the user's. All that goes in and out is JSON text. */

export interface LoadRequest {
  readonly layout: Layout;
  readonly isStrict: boolean;
  readonly usesPromises: boolean;
  /** Whether it may use a part of JavaScript that is newer than Node 20. */
  readonly usesNewerNames: boolean;
  /** Whether `forc-index/testing` can be imported. */
  readonly testing: boolean;
}

type UserModule = (require: (name: string) => object, module: object, exports: object) => void;

const { parse, stringify } = JSON;

function createEntry(
  ask: (question: string) => string,
  drain: () => void,
  progress: Host["progress"],
  userModule: UserModule,
  borrow?: Borrow,
): (method: string, input: string) => string {
  const host: Host = { ask: (question: Question) => parse(ask(stringify(question))), drain, progress };
  let batches: Batches;
  let testing: Testing | undefined;

  function load(request: LoadRequest): object {
    connectLibraries(host);
    rules.isStrict = request.isStrict;
    if (borrow) matchQuickJs(borrow);
    const runtime = new Runtime(request.layout, host, request.usesPromises);
    batches = createBatches(runtime, host);
    testing = request.testing ? createTesting(runtime, request.layout) : undefined;
    if (borrow && request.usesNewerNames) library("newer");
    const crypto = createWebCrypto(runtime.place);
    prepareGlobals(runtime.place, crypto, (level, message) => runtime.log(level, message));
    const modules = new Map([
      ["forc-index/generated", runtime.generated],
      ["forc-index/testing", testing?.module],
    ]);
    const require = (name: string): object => {
      const found = modules.get(name) ?? loadNodeModule(name, crypto);
      if (!found) throw new Error(`Handlers cannot import ${name}.`);
      return found;
    };
    try {
      const exports = {};
      userModule(require, { exports }, exports);
      drain();
    } catch (error) {
      return { failure: describeFailure(error) };
    }
    runtime.phase = "idle";
    return { subscriptions: runtime.handlers.map(({ subscription }) => subscription), tests: testing?.names };
  }

  const methods: Record<string, (input: never) => unknown> = {
    load,
    run: (batch: Batch) => batches.run(batch),
    discover: (discovery: Discovery) => batches.discover(discovery),
    test: (index: number) => testing?.run(index),
  };
  return (method, input) => stringify(methods[method]?.(parse(input) as never));
}

Object.assign(globalThis, { createEntry });
