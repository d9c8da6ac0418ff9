import type { Bytes } from "../bytes.js";
import type { Algorithm, Key } from "../digest.js";
import { SaltgateError } from "../error.js";
import type { Message } from "../message.js";

export interface Route {
  /** `header`: the signature covers the parameters. */
  withParams?: boolean;
  /** `header`: the route's template, such as `/api/orders/{id}`. */
  pathTemplate?: string;
}

export interface Signing extends Route {
  key: Key;
  app: Bytes;
  channel: Bytes;
  nonce: Bytes;
  now: number;
}

/** What a request says of itself. Nothing here is proven. */
export interface Offer {
  app: Bytes;
  time: Bytes;
  signature: Bytes;
  nonce?: Bytes;
  channel?: Bytes;
  /** The signer's own deadline, in Unix milliseconds. */
  expires?: number;
  /** Runs after the time has been checked. */
  checkScope?(): void;
  /** Undefined unless this key made the signature. */
  match(key: Key): { uncovered?: string } | undefined;
}

export interface Scheme {
  /** In milliseconds. `behind` is the default ttl. */
  time: { unit: number; ahead: number; behind: number };
  /** The same text can be split into other fields, so a fresh nonce proves nothing. */
  claimsSignature?: boolean;
  /** The method is signed, and every route is strict. */
  coversRequest?: boolean;
  defaultAlgorithm(route: Route): Algorithm;
  /** Whether an app's own algorithm applies. */
  usesAppAlgorithm: boolean;
  sign(message: Message, signing: Signing): { url: string; headers: [string, Bytes][] };
  read(message: Message, route: Route & { singleUse?: boolean }): Offer;
  isSignedResponse?(body: Uint8Array, key: Key, nonce: Bytes): boolean;
}

export function required(name: string, value: Bytes): Bytes {
  if (value) return value;
  throw new SaltgateError("missing_field", `${name} is missing or empty; send it.`);
}
