// With the file's name it is the package, and not Node's own.
export { Buffer } from "buffer/index.js";
