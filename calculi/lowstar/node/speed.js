// Our X25519 beside that of libsodium-wrappers, in one process. It fails if ours takes over 1.5 times as long.

import assert from "node:assert/strict";
import sodium from "libsodium-wrappers";

import { example, wrapX25519 } from "./compile.js";

const TARGET = 1.5;
const ROUNDS = 31;
const CALLS = 500;

/**
 * Iterates as RFC 7748 does, so that each call needs the one before.
 * @param {(scalar: Uint8Array, point: Uint8Array) => Uint8Array} x25519
 * @returns {{ microseconds: number, last: string }} The processor time of one call, and the last result.
 */
function round(x25519) {
  /** @type {Uint8Array} */
  let scalar = new Uint8Array(32).fill(9, 0, 1);
  let point = scalar;
  const start = process.cpuUsage();
  for (let call = 0; call < CALLS; call++) {
    [scalar, point] = [x25519(scalar, point), scalar];
  }
  const { user, system } = process.cpuUsage(start);
  return { microseconds: (user + system) / CALLS, last: Buffer.from(scalar).toString("hex") };
}

/** @param {{ microseconds: number }[]} rounds */
function median(rounds) {
  return rounds.map((it) => it.microseconds).sort((a, b) => a - b)[rounds.length >> 1];
}

await sodium.ready;
const sides = [wrapX25519(example("x25519")), sodium.crypto_scalarmult];
const rounds = Array.from({ length: ROUNDS }, () => sides.map((side) => round(side)));
assert.ok(rounds.every(([ours, theirs]) => ours.last === theirs.last));
const [ours, theirs] = [0, 1].map((side) => median(rounds.map((both) => both[side])));
console.log(`x25519.low ${ours.toFixed(1)} µs, libsodium-wrappers ${theirs.toFixed(1)} µs, ratio ${(ours / theirs).toFixed(2)}`);
process.exitCode = ours / theirs <= TARGET ? 0 : 1;
