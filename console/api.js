// The admin API, and the token that opens it.

const TOKEN = "saltgate-token";

/** Fires "expired" when the gateway refuses the token. */
export const session = new EventTarget();

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;
export const forgetToken = () => sessionStorage.removeItem(TOKEN);
/** @param {string} token */
export const keepToken = (token) => sessionStorage.setItem(TOKEN, token);

/**
 * Throws an Error whose message is fit to show.
 * @param {string} method @param {string} path
 * @param {Record<string, string | number>} query @param {object} [body]
 * @returns {Promise<any>}
 */
export async function call(method, path, query = {}, body = undefined) {
  const url = new URL(`admin/v1/${path}`, location.href);
  url.search = Object.entries(query)
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join("&");
  const token = sessionStorage.getItem(TOKEN) ?? "";
  // fetch() would throw for such a token, as if the gateway were down.
  if (/[^ -~]/.test(token)) {
    throw expire();
  }
  const response = await fetch(url, {
    method,
    headers: {
      Authorization: `Bearer ${token}`,
      ...(body && { "Content-Type": "application/json" }),
    },
    body: body && JSON.stringify(body),
    cache: "no-store",
    signal: AbortSignal.timeout(30_000),
  }).catch(() => {
    throw new Error("The gateway did not answer. Check that it is running.");
  });
  if (response.status === 401) {
    throw expire();
  }
  const answer = await response.json().catch(() => null);
  if (!response.ok || (answer === null && response.status !== 204)) {
    throw new Error(answer?.message ?? `The answer (${response.status}) is not the admin API's.`);
  }
  return answer;
}

/** @param {string} path @param {Record<string, string | number>} [query] */
export const get = (path, query) => call("GET", path, query);

function expire() {
  session.dispatchEvent(new Event("expired"));
  return new Error("The token was not accepted.");
}
