const STATUSES: Record<string, number | undefined> = {
  malformed_request: 400,
  ambiguous_request: 400,
  unsupported_body: 415,
  bad_response: 502,
  unavailable: 503,
};

/** A refusal. `error` is the gateway's name for it, or `bad_response`. */
export class SaltgateError extends Error {
  override readonly name = "SaltgateError";

  constructor(
    readonly error: string,
    message: string,
    readonly status: number = STATUSES[error] ?? 401,
    options?: { cause?: unknown },
  ) {
    super(`${error}: ${message}`, options);
  }
}
