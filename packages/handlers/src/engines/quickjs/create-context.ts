import releaseBuild from "@jitl/quickjs-wasmfile-release-sync";
import wasm from "@jitl/quickjs-wasmfile-release-sync/wasm";
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSSyncVariant,
} from "quickjs-emscripten-core";
import { compileWithSmallMemory, createMemory } from "./wasm-memory.ts";

// QuickJS learns the time and the zone from its thread: it is always 1970, in UTC.
Date.now = (): number => 0;
Date.prototype.getTimezoneOffset = (): number => 0;

// Its types are those of its CommonJS build, whose default export lies one level deeper.
const variant = releaseBuild as unknown as QuickJSSyncVariant;
const wasmModule = compileWithSmallMemory(Buffer.from(wasm, "base64"));

/** One QuickJS with a memory of its own. */
export async function createQuickJsContext(): Promise<{ context: QuickJSContext; wasmMemory: WebAssembly.Memory }> {
  const wasmMemory = createMemory();
  const quickJs = await newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmModule, wasmMemory }));
  return { context: quickJs.newContext(), wasmMemory };
}
