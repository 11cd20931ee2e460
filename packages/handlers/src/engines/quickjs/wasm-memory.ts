export const MAX_MEMORY_BYTES = 256 * 1024 * 1024;

const PAGE_BYTES = 65_536;
/** Enough for the module's data and stack, the runtime and small handlers. Below 128, so that it is one LEB128 digit. */
const INITIAL_PAGES = 96;
/** The module's import of a memory of 256 to 32,768 pages: its kind, its flags and the two limits. */
const MEMORY_IMPORT = Buffer.from("02" + "01" + "8002" + "808002", "hex");

/** The part of an instance's memory that is set aside for the stack. Pages that are never touched take no RAM. */
export const LINKED_STACK_BYTES = 5 * 1024 * 1024;

/**
 * The module was linked to ask for 16 MB at once, of which small handlers touch less than one. With a lower minimum,
 * a memory grows as it is used, and its size tells what the instance costs.
 */
export function compileWithSmallMemory(wasm: Buffer): WebAssembly.Module {
  const start = wasm.indexOf(MEMORY_IMPORT);
  if (start === -1) throw new Error("This build of QuickJS imports its memory with other limits than expected.");
  const patched = Buffer.from(wasm);
  patched.set([0x80 | INITIAL_PAGES, 0], start + 2);
  return new WebAssembly.Module(patched);
}

export function createMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MAX_MEMORY_BYTES / PAGE_BYTES });
}
