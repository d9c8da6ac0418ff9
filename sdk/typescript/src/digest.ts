import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { Bytes } from "./bytes.js";

export const ALGORITHMS = ["md5", "sha1", "sha256", "sm3", "hmac-sha256"] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface Key {
  secret: Bytes;
  algorithm: Algorithm;
}

export function checkAlgorithm(algorithm: Algorithm): Algorithm {
  if (ALGORITHMS.includes(algorithm)) return algorithm;
  throw new TypeError(`The algorithm is unknown; use one of ${ALGORITHMS.join(", ")}.`);
}

export function digest({ secret, algorithm }: Key, message: Bytes): string {
  const hash =
    algorithm === "hmac-sha256"
      ? createHmac("sha256", Buffer.from(secret, "latin1"))
      : createHash(algorithm);
  return hash.update(message, "latin1").digest("hex");
}

/** In constant time, and in either letter case. */
export function matches(key: Key, message: Bytes, signature: string): boolean {
  const expected = Buffer.from(digest(key, message));
  const sent = Buffer.from(signature.toLowerCase());
  return sent.length === expected.length && timingSafeEqual(sent, expected);
}
