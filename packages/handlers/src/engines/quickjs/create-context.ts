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

/** Emscripten copies text in and out a character at a time, which for a batch takes as long as parsing it. */
function copyTextNatively(emscripten: object, memory: WebAssembly.Memory): void {
  Object.assign(emscripten, {
    lengthBytesUTF8: (text: string): number => Buffer.byteLength(text),
    stringToUTF8(text: string, start: number, room: number): void {
      const bytes = Buffer.from(memory.buffer, start, room);
      bytes[bytes.write(text, 0, room - 1)] = 0;
    },
    UTF8ToString(start: number): string {
      const bytes = Buffer.from(memory.buffer, start);
      return start === 0 ? "" : bytes.toString("utf8", 0, bytes.indexOf(0));
    },
  });
}

/** One QuickJS with a memory of its own. */
export async function createQuickJsContext(): Promise<{ context: QuickJSContext; wasmMemory: WebAssembly.Memory }> {
  const wasmMemory = createMemory();
  const quickJs = await newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmModule, wasmMemory }));
  copyTextNatively(Reflect.get(quickJs, "module"), wasmMemory);
  return { context: quickJs.newContext(), wasmMemory };
}
