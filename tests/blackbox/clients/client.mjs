// Clients as Node users write them. Usage: node client.mjs STYLE URL FIELDS_AS_JSON
// It prints the response, and exits 1 when refused and 2 when the response is forged.

import { createHash, randomUUID } from "node:crypto";
import process from "node:process";

const { ACCESS_KEY_ID: app, SECRET_KEY: secret } = process.env;
const [style, address, json] = process.argv.slice(2);
const url = new URL(address);
const fields = JSON.parse(json);

const hash = (algorithm, text) => createHash(algorithm).update(text).digest("hex");

const sorted = (data, encode = String) =>
  Object.keys(data)
    .filter((name) => name !== "sign" && data[name] !== null)
    .sort()
    .map((name) => `${encode(name)}=${encode(data[name])}`)
    .join("&");

const post = (to, body, headers = {}) =>
  fetch(new URL(to, url), {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body),
  });

const signHeaders = (time, sign) => ({
  "Sign-appCode": app,
  "Sign-path": url.pathname,
  "Sign-time": time,
  "Sign-sign": sign,
});

const styles = {
  async appid() {
    const sign = (data) => hash("md5", sorted(data) + secret).toUpperCase();
    const timestamp = Math.floor(Date.now() / 1000);
    const body = { ...fields, appId: app, timestamp, nonce: randomUUID() };
    // With no Content-Type of its own, fetch labels a string text/plain.
    const response = await fetch(url, {
      method: "POST",
      body: JSON.stringify({ ...body, sign: sign(body) }),
    });
    const reply = await response.clone().json();
    if (response.ok && (reply.sign !== sign(reply) || reply.nonce !== body.nonce)) {
      process.exitCode = 2;
    }
    return response;
  },

  accesskey() {
    const query = {
      ...fields,
      AccessKeyId: app,
      channelId: app,
      timestamp: Date.now(),
      nonce: randomUUID(),
    };
    const signature = hash("md5", `${sorted(query, encodeURIComponent)}&key=${secret}`);
    return fetch(`${url}?${new URLSearchParams({ ...query, signature })}`);
  },

  header() {
    const time = Date.now();
    const filled = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== ""));
    const sign = hash("sm3", sorted(filled) + app + secret + url.pathname + time);
    return post(url, fields, signHeaders(time, sign));
  },

  async frontend() {
    const data = async (to, body) => (await (await post(to, body)).json()).data;
    const salt = await data("/api/sign/dynamic-salt-generate", {
      appCode: app,
      path: url.pathname,
    });
    const { time, sign } = await data("/api/sign/generate", { ...salt, params: fields });
    return post(url, fields, signHeaders(time, sign));
  },
};

const response = await styles[style]();
console.log(await response.text());
if (!response.ok) {
  process.exitCode = 1;
}
