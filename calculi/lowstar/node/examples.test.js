// The compiled examples in Node, against its own cryptography.

import assert from "node:assert/strict";
import { createCipheriv, createHash, createPrivateKey, createPublicKey, diffieHellman } from "node:crypto";
import { test } from "node:test";

import { compile, example, wrapX25519 } from "./compile.js";

/**
 * Bytes that look random, and are the same in every run.
 * @param {string} seed
 * @param {number} outputLength
 */
function bytes(seed, outputLength) {
  return createHash("shake256", { outputLength }).update(seed).digest();
}

/**
 * @param {Buffer} scalar
 * @param {Buffer} point
 */
function nodeX25519(scalar, point) {
  /** @type {(header: string, raw: Buffer) => Buffer} */
  const der = (header, raw) => Buffer.concat([Buffer.from(header, "hex"), raw]);
  return diffieHellman({
    privateKey: createPrivateKey({ key: der("302e020100300506032b656e04220420", scalar), format: "der", type: "pkcs8" }),
    publicKey: createPublicKey({ key: der("302a300506032b656e032100", point), format: "der", type: "spki" }),
  });
}

/** @param {bigint} number */
function littleEndian(number) {
  return Buffer.from(number.toString(16).padStart(64, "0"), "hex").reverse();
}

const curve = example("x25519");
const x25519 = wrapX25519(curve);
const P = 2n ** 255n - 19n;

test("x25519 imports nothing, and exports three things", () => {
  assert.deepEqual(WebAssembly.Module.imports(curve.module), []);
  const exported = WebAssembly.Module.exports(curve.module).map(({ kind, name }) => `${kind} ${name}`);
  assert.deepEqual(exported.sort(), ["function x25519", "global heap_base", "memory memory"]);
  assert.ok(curve.memory.length - curve.heap >= 65536);
});

test("x25519 gives the result of RFC 7748 after 1,000 iterations", () => {
  /** @type {Buffer[]} */
  let [scalar, point] = [littleEndian(9n), littleEndian(9n)];
  for (let round = 0; round < 1000; round++) {
    [scalar, point] = [x25519(scalar, point), scalar];
  }
  assert.equal(scalar.toString("hex"), "684cf59ba83309552800ef566f2f4d3c1c3887c49360e3875f2eb94d99532c51");
});

test("x25519 agrees with Node on random keys, and on points at the edges of the field", () => {
  const edges = [2n, P - 2n, P + 2n, P + 18n, 2n ** 255n + 9n, 2n ** 256n - 1n].map(littleEndian);
  const points = [...edges, ...Array.from({ length: 2000 }, (_, number) => bytes(`point ${number}`, 32))];
  for (const [number, point] of points.entries()) {
    const scalar = number % 5 === 0 ? Buffer.alloc(32, number % 2 ? 0xff : 0) : bytes(`scalar ${number}`, 32);
    assert.deepEqual(x25519(scalar, point), nodeX25519(scalar, point));
  }
});

test("x25519 gives 0 on points of small order", () => {
  for (const point of [0n, 1n, P - 1n, P, P + 1n]) {
    assert.deepEqual(x25519(bytes("scalar", 32), littleEndian(point)), Buffer.alloc(32));
  }
});

test("x25519 writes its output alone, which may be an input, at any alignment", () => {
  const { functions, memory, heap } = curve;
  for (const out of [0, 33, 101]) {
    const expected = bytes("the caller's data", memory.length - heap);
    memory.set(expected, heap);
    expected.set(nodeX25519(expected.subarray(0, 32), expected.subarray(33, 65)), out);
    functions.x25519(heap + out, heap, heap + 33);
    assert.ok(memory.subarray(heap).equals(expected));
  }
});

test("chacha20 agrees with Node at every length, in place", () => {
  const { functions, memory, heap } = example("chacha20");
  for (let size = 0; size < 300; size++) {
    const [key, nonce, text] = [bytes(`key ${size}`, 32), bytes(`nonce ${size}`, 12), bytes(`text ${size}`, size)];
    memory.set(Buffer.concat([key, nonce, text]), heap);
    functions.chacha20(heap + 44, heap + 44, size, heap, size, heap + 32);
    const counterAndNonce = Buffer.concat([littleEndian(BigInt(size)).subarray(0, 4), nonce]);
    const expected = createCipheriv("chacha20", key, counterAndNonce).update(text);
    assert.deepEqual(memory.subarray(heap + 44, heap + 44 + size), expected);
  }
});

test("a full stack traps, spares the caller's data and the globals, and leaves the instance usable", () => {
  const { functions, memory, heap } = compile(`
    static KEPT: u32 = 7;
    export fn dive(n: u32) -> u32 {
        let frame = [n; 1000];
        if n == 0 { KEPT } else { dive(n - 1) + frame[n % 1000] }
    }`);
  const data = bytes("the caller's data", memory.length - heap);
  memory.set(data, heap);
  for (let attempt = 0; attempt < 2; attempt++) {
    assert.throws(() => functions.dive(1000), WebAssembly.RuntimeError);
    assert.equal(memory[0], 1);
    assert.ok(memory.subarray(heap).equals(data));
    assert.equal(functions.dive(200), 7 + 20100);
    assert.equal(memory[0], 0);
  }
});
