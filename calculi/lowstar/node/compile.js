// Compiles Low* with the `zarf` that the variable ZARF names, and loads the module.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/**
 * @typedef {object} Loaded
 * @property {WebAssembly.Module} module
 * @property {Record<string, (...words: number[]) => number>} functions
 * @property {Buffer} memory
 * @property {number} heap The value of `heap_base`.
 */

/**
 * @param {string} source
 * @returns {Loaded}
 */
export function compile(source) {
  const folder = mkdtempSync(join(tmpdir(), "lowstar-"));
  try {
    const [input, output] = [join(folder, "program.low"), join(folder, "program.wasm")];
    writeFileSync(input, source);
    execFileSync(process.env.ZARF ?? "zarf", ["compile", input, "-o", output]);
    const module = new WebAssembly.Module(readFileSync(output));
    const { memory, heap_base, ...functions } = new WebAssembly.Instance(module).exports;
    return {
      module,
      functions: /** @type {Loaded["functions"]} */ (functions),
      memory: Buffer.from(/** @type {WebAssembly.Memory} */ (memory).buffer),
      heap: /** @type {WebAssembly.Global} */ (heap_base).value,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * @param {string} name
 * @returns {Loaded}
 */
export function example(name) {
  return compile(readFileSync(new URL(`../../../examples/lowstar/${name}.low`, import.meta.url), "utf8"));
}

/**
 * X25519 as a caller would wrap it: the inputs are copied in, and the result out.
 * @param {Loaded} loaded
 * @returns {(scalar: Uint8Array, point: Uint8Array) => Buffer}
 */
export function wrapX25519({ functions, memory, heap }) {
  return (scalar, point) => {
    memory.set(scalar, heap + 32);
    memory.set(point, heap + 64);
    functions.x25519(heap, heap + 32, heap + 64);
    return Buffer.from(memory.subarray(heap, heap + 32));
  };
}
