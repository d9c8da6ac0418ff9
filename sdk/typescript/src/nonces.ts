export interface NonceStore {
  /** Atomically: true if `key` was free. It is then held up to and including `expires` (Unix ms). */
  claim(key: string, expires: number): boolean | Promise<boolean>;
}

const FIRST_SWEEP = 1024;

/** For one process. It forgets only what has expired, and everything on a restart. */
export class MemoryNonceStore implements NonceStore {
  readonly #held = new Map<string, number>();
  readonly #clock: () => number;
  #sweepAt = FIRST_SWEEP;

  constructor(clock: () => number = Date.now) {
    this.#clock = clock;
  }

  claim(key: string, expires: number): boolean {
    const now = this.#clock();
    // If the window closed while the request was checked, its first use may be forgotten.
    if (expires < now || (this.#held.get(key) ?? -Infinity) >= now) return false;
    if (this.#held.size >= this.#sweepAt) {
      for (const [each, until] of this.#held) {
        if (until < now) this.#held.delete(each);
      }
      this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#held.size);
    }
    this.#held.set(key, expires);
    return true;
  }
}
