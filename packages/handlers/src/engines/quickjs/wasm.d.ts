declare module "@jitl/quickjs-wasmfile-release-sync/wasm" {
  const base64: string;
  export default base64;
}

/** Node has it, and its types leave it to the DOM's. */
declare namespace WebAssembly {
  class Module {
    constructor(bytes: Uint8Array);
  }
  class Memory {
    constructor(pages: { initial: number; maximum: number });
    readonly buffer: ArrayBuffer;
    grow(pages: number): number;
  }
}
