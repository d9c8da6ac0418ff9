// Reads a list of requests as JSON, and prints the headers that npm's package gives each.
import { createHash, randomUUID } from "node:crypto";
import { json } from "node:stream/consumers";
import signatures from "http-message-signatures";

async function sign({ app, key, algorithm, components, method, url, headers, body }) {
  if (body) {
    headers["Content-Digest"] = `sha-512=:${createHash("sha512").update(body).digest("base64")}:`;
  }
  const config = {
    key: signatures.createSigner(key, algorithm, app),
    fields: body ? [...components, "content-digest"] : components,
    params: ["keyid", "alg", "created", "expires", "nonce"],
    paramValues: { nonce: randomUUID() },
  };
  return (await signatures.httpbis.signMessage(config, { method, url, headers })).headers;
}

console.log(JSON.stringify(await Promise.all((await json(process.stdin)).map(sign))));
