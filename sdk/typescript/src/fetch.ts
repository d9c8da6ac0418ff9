import { SaltgateError } from "./error.js";
import { Signer, type SignerOptions } from "./signer.js";

async function refusal(error: string, response: Response): Promise<SaltgateError> {
  const body = (await response.json().catch(() => null)) as { message?: string } | null;
  return new SaltgateError(error, body?.message ?? "The gateway refused.", response.status);
}

/** A `fetch` that signs. It throws the gateway's refusals, and follows no redirect. */
export function signedFetch(options: SignerOptions, send: typeof fetch = fetch): typeof fetch {
  const signer = new Signer(options);
  return async (input, init) => {
    // Request settles the URL's escapes, the body's bytes and the multipart boundary.
    const request = new Request(input, init);
    const { method, url, headers, signal } = request;
    const body = request.body ? new Uint8Array(await request.arrayBuffer()) : undefined;
    const signed = signer.sign({ method, url, headers, body });
    const response = await send(signed.url, {
      ...init,
      method,
      headers: signed.headers,
      body,
      signal: init?.signal ?? (input instanceof Request ? input.signal : signal),
      redirect: request.redirect === "error" ? "error" : "manual",
    });
    const error = response.headers.get("X-Sign-Error");
    if (error) throw await refusal(error, response);
    if (signer.checksResponses && response.ok) {
      signed.checkResponse(response.status, new Uint8Array(await response.clone().arrayBuffer()));
    }
    return response;
  };
}
