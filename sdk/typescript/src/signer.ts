import { randomBytes } from "node:crypto";
import { splitOnce, toBytes } from "./bytes.js";
import { type Algorithm, checkAlgorithm, type Key } from "./digest.js";
import { SaltgateError } from "./error.js";
import { type HttpRequest, Message } from "./message.js";
import { findScheme, type SchemeName } from "./schemes/index.js";
import type { Route, Scheme } from "./schemes/scheme.js";

export interface SignerOptions extends Route {
  /** By default `accesskey`. */
  scheme?: SchemeName;
  app: string;
  secret: string;
  /** By default the app's code. */
  channel?: string;
  algorithm?: Algorithm;
  /** False for an `appid` route with `sign-response: false`. */
  checkResponse?: boolean;
  /** Unix milliseconds. */
  clock?: () => number;
  nonce?: () => string;
}

/** Send these with the body that was signed. */
export interface SignedRequest {
  url: string;
  headers: [string, string][];
  /** Throws `bad_response` if this is a 2xx whose body should be signed and is not. */
  checkResponse(status: number, body: Uint8Array): void;
}

export class Signer {
  readonly #options: SignerOptions;
  readonly #scheme: Scheme;
  readonly #key: Key;

  constructor(options: SignerOptions) {
    if (!options.app || !options.secret) {
      throw new TypeError("The app or the secret is missing or empty; give both.");
    }
    this.#options = { ...options };
    this.#scheme = findScheme(options.scheme);
    this.#key = {
      secret: toBytes(options.secret),
      algorithm: checkAlgorithm(options.algorithm ?? this.#scheme.defaultAlgorithm(options)),
    };
  }

  /** Whether `checkResponse` has anything to check. */
  get checksResponses(): boolean {
    return this.#options.checkResponse !== false && this.#scheme.isSignedResponse !== undefined;
  }

  sign(request: HttpRequest): SignedRequest {
    const { app, channel, withParams, pathTemplate, clock = Date.now } = this.#options;
    const nonce = toBytes(this.#options.nonce?.() ?? randomBytes(16).toString("hex"));
    const message = new Message({ ...request, url: splitOnce(request.url, "#")[0] });
    const { url, headers } = this.#scheme.sign(message, {
      key: this.#key,
      app: toBytes(app),
      channel: toBytes(channel || app),
      nonce,
      now: Math.floor(clock()),
      withParams,
      pathTemplate,
    });
    const added = new Set(headers.map(([name]) => name.toLowerCase()));
    return {
      url,
      headers: [...message.headers.filter(([name]) => !added.has(name.toLowerCase())), ...headers],
      checkResponse: (status, body) => {
        if (!this.checksResponses || status < 200 || status > 299 || body.length === 0) return;
        if (!this.#scheme.isSignedResponse?.(body, this.#key, nonce)) {
          const advice = "If the route has sign-response: false, set checkResponse: false.";
          throw new SaltgateError("bad_response", `The response is not properly signed. ${advice}`);
        }
      },
    };
  }
}
