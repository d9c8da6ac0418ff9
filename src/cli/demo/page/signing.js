// @ts-check
// The front end's side of the `header` scheme: salt, signature, call. It touches no page.

/**
 * @typedef {{ method: string, path: string, headers: Record<string, string>, body: string }} Call
 * @typedef {{ status: number, error: string | null, body: string }} Answer
 * @typedef {{ appCode: string, path: string, dynamicSalt: string, dynamicSaltTime: number }} Salt
 * @typedef {{ appCode: string, path: string, sign: string, time: number }} Signature
 */

/**
 * @param {string} path
 * @param {object} body
 * @param {Record<string, string>} headers
 * @returns {Call}
 */
function post(path, body, headers = {}) {
  return {
    method: "POST",
    path,
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body, null, 2),
  };
}

/**
 * @param {string} appCode
 * @param {string} path
 */
export function saltCall(appCode, path) {
  return post("/api/sign/dynamic-salt-generate", { appCode, path });
}

/**
 * @param {Salt} salt
 * @param {object} params
 */
export function signatureCall({ appCode, path, dynamicSalt, dynamicSaltTime }, params) {
  return post("/api/sign/generate", { appCode, path, dynamicSalt, dynamicSaltTime, params });
}

/**
 * @param {Signature} signature
 * @param {object} params
 */
export function signedCall({ appCode, path, sign, time }, params) {
  return post(path, params, {
    "Sign-appCode": appCode,
    "Sign-path": path,
    "Sign-time": String(time),
    "Sign-sign": sign,
  });
}

/**
 * @param {Call} call
 * @returns {Promise<Answer>}
 */
export async function send({ method, path, headers, body }) {
  const response = await fetch(path, { method, headers, body });
  return {
    status: response.status,
    error: response.headers.get("X-Sign-Error"),
    body: await response.text(),
  };
}
