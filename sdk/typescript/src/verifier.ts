import { type Bytes, percentEncode, toBytes, toText } from "./bytes.js";
import { type Algorithm, checkAlgorithm } from "./digest.js";
import { SaltgateError } from "./error.js";
import { type HttpRequest, Message } from "./message.js";
import { MemoryNonceStore, type NonceStore } from "./nonces.js";
import { findScheme, type SchemeName } from "./schemes/index.js";
import type { Offer, Route, Scheme } from "./schemes/scheme.js";

export interface App {
  /** Any of them may have signed. */
  secrets: string[];
  /** For `appid` and `accesskey`. */
  algorithm?: Algorithm;
  /** By default the app's code. */
  channel?: string;
}

export interface VerifierOptions extends Route {
  /** By default `accesskey`. */
  scheme?: SchemeName;
  findApp(code: string): App | undefined | Promise<App | undefined>;
  /** Where the app does not decide; by default the scheme's own. */
  algorithm?: Algorithm;
  /** Refuses content that the signature does not cover. */
  strict?: boolean;
  /** `header`: accepts each signature once. `rfc9421`: false makes the nonce optional. */
  singleUse?: boolean;
  /** How old a request may be. Verifiers that share a store need the same. */
  ttlMs?: number;
  /** Unix milliseconds. */
  clock?: () => number;
  nonces?: NonceStore;
}

const AFTER_SIGNATURE = ["unsigned_content", "channel_mismatch"];

export class Verifier {
  readonly #options: VerifierOptions;
  readonly #scheme: Scheme;
  readonly #nonces: NonceStore;
  readonly #ttl: number;

  constructor(options: VerifierOptions) {
    this.#options = { ...options };
    this.#scheme = findScheme(options.scheme);
    this.#nonces = options.nonces ?? new MemoryNonceStore(options.clock);
    this.#ttl = options.ttlMs ?? this.#scheme.time.behind;
    if (!Number.isFinite(this.#ttl) || this.#ttl <= 0) {
      throw new TypeError("ttlMs is no duration; give a positive number of milliseconds.");
    }
  }

  /** Gives the verified app's code, or throws a `SaltgateError`. */
  async verify(request: HttpRequest): Promise<string> {
    if (this.#scheme.coversRequest && !request.method) {
      throw new TypeError("This scheme signs the method; pass the request's `method`.");
    }
    const offer = this.#scheme.read(new Message(request), this.#options);
    const expires = this.#checkTime(offer.time) + this.#ttl;
    if (offer.expires !== undefined && (this.#options.clock ?? Date.now)() > offer.expires) {
      throw new SaltgateError("expired", "The signature's `expires` has passed; sign afresh.");
    }
    offer.checkScope?.();
    try {
      await this.#checkSignature(offer);
    } catch (refusal) {
      // The signature held, so it is spent, lest a changed copy pass.
      if (refusal instanceof SaltgateError && AFTER_SIGNATURE.includes(refusal.error)) {
        await this.#spend(offer, expires).catch(() => undefined);
      }
      throw refusal;
    }
    await this.#spend(offer, expires);
    return toText(offer.app);
  }

  async #spend(offer: Offer, expires: number): Promise<void> {
    if (this.#scheme.claimsSignature || (this.#options.singleUse && !offer.nonce)) {
      await this.#claim(["signature", offer.app, offer.signature.toLowerCase()], expires);
    }
    if (offer.nonce) await this.#claim(["nonce", offer.app, offer.nonce], expires);
  }

  #checkTime(text: Bytes): number {
    if (!/^(0|[1-9]\d{0,17})$/.test(text)) {
      throw new SaltgateError("bad_timestamp", "Send Unix time with no sign or leading zero.");
    }
    const { unit, ahead } = this.#scheme.time;
    const time = Number(text) * unit;
    const age = (this.#options.clock ?? Date.now)() - time;
    const cure = `sign afresh, with the time in ${unit === 1 ? "milliseconds" : "seconds"}.`;
    if (!(age <= this.#ttl)) throw new SaltgateError("expired", `The request is too old; ${cure}`);
    if (-age > ahead) throw new SaltgateError("not_yet_valid", `The time is ahead; ${cure}`);
    return time;
  }

  async #checkSignature(offer: Offer): Promise<void> {
    const code = toText(offer.app);
    const app = toBytes(code) === offer.app ? await this.#options.findApp(code) : undefined;
    const algorithm = checkAlgorithm(
      (this.#scheme.usesAppAlgorithm ? app?.algorithm : undefined) ??
        this.#options.algorithm ??
        this.#scheme.defaultAlgorithm(this.#options),
    );
    const secrets = app?.secrets?.filter(Boolean) ?? [];
    let match: ReturnType<Offer["match"]>;
    // An unknown app costs the work of one secret, so that no answer comes at once.
    for (const secret of secrets.length > 0 ? secrets : ["no secret"]) {
      match ??= offer.match({ secret: toBytes(secret), algorithm });
    }
    if (!match || secrets.length === 0) {
      const advice = "The signature does not match; check the app, the secret and the algorithm.";
      throw new SaltgateError("bad_signature", advice);
    }
    if (offer.channel && offer.channel !== toBytes(app?.channel || code)) {
      throw new SaltgateError("channel_mismatch", "Send the channel that came with the key.");
    }
    if ((this.#options.strict || this.#scheme.coversRequest) && match.uncovered) {
      const advice = `The signature does not cover ${match.uncovered}; send plain, signed fields.`;
      throw new SaltgateError("unsigned_content", advice);
    }
  }

  async #claim(parts: Bytes[], expires: number): Promise<void> {
    const key = parts.map((part) => percentEncode(part)).join(":");
    let free: boolean;
    try {
      free = await this.#nonces.claim(key, expires);
    } catch (cause) {
      throw new SaltgateError("unavailable", "The nonce store failed; try again.", 503, { cause });
    }
    if (!free) throw new SaltgateError("replayed", "This request has been used; sign afresh.");
  }
}
