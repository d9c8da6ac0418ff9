import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { toBytes } from "../src/bytes.js";
import { writePairs } from "../src/canonical.js";
import { digest } from "../src/digest.js";
import { Signer, Verifier } from "../src/index.js";
import { readJson } from "../src/json.js";
import { sorted } from "../src/parameter.js";
import { PHP } from "../src/schemes/appid.js";
import { SCHEMES } from "../src/schemes/index.js";

function load(name: string) {
  return JSON.parse(
    readFileSync(new URL(`../../../../tests/vectors/${name}.json`, import.meta.url), "utf8"),
  );
}

test("sign vectors", () => {
  let ran = 0;
  for (const vector of load("sign")) {
    const { scheme, secret, algorithm, signature, params = [] } = vector;
    if (!(scheme in SCHEMES) && scheme !== "appid-response") continue;
    if (algorithm === "ed25519") continue;
    ran++;
    if (scheme === "rfc9421") {
      const { request, time, nonce } = vector;
      const signer = new Signer({ ...vector, clock: () => time * 1000, nonce: () => nonce });
      const { headers } = signer.sign({ ...request, url: request.target });
      assert.deepEqual(headers, [...request.headers, ...vector.added_headers], vector.name);
      continue;
    }
    const key = { secret: toBytes(secret), algorithm };
    assert.equal(digest(key, toBytes(vector.string_to_sign)), signature.toLowerCase(), vector.name);
    const members = Object.fromEntries(params);

    if (vector.family === "php") {
      // We never sign as PHP does, but must write the same text to verify it.
      const fields = { appId: vector.app, nonce: vector.nonce, timestamp: vector.time };
      const list = readJson(Buffer.from(JSON.stringify({ ...fields, ...members }))) ?? [];
      assert.equal(writePairs(sorted(list), PHP) + key.secret, toBytes(vector.string_to_sign));
    } else if (scheme === "appid-response") {
      const signer = new Signer({
        scheme: "appid",
        app: "a",
        secret,
        algorithm,
        nonce: () => members.nonce,
      });
      const body = Buffer.from(JSON.stringify({ ...members, sign: signature }));
      signer.sign({ url: "/" }).checkResponse(200, body);
    } else {
      const query = new URLSearchParams(params.filter(([, value]: unknown[]) => value !== null));
      const signed = new Signer({
        ...vector,
        withParams: "params" in vector,
        clock: () => vector.time * (scheme === "appid" ? 1000 : 1),
        nonce: () => vector.nonce,
      }).sign({ url: `${vector.path ?? "/"}?${query}` });
      const made = new Headers(signed.headers).get("Sign-sign") ?? signed.url.split("=").at(-1);
      assert.equal(made, signature, vector.name);
    }
  }
  assert.ok(ran >= 18, `only ${ran} ran`);
});

test("verify vectors", async () => {
  const gatewaysAlone = [
    "no_route",
    "too_large",
    "path_not_permitted",
    "app_disabled",
    "app_expired",
  ];
  let ran = 0;
  for (const { name, now, app, route, request, expect } of load("verify")) {
    const isAboutRouting = route.path === "/**" && expect === "ambiguous_request";
    if (!(route.scheme in SCHEMES) || gatewaysAlone.includes(expect) || isAboutRouting) continue;
    if ("public-key" in app) continue;
    ran++;
    const known = {
      secrets: [app["secret-key"]],
      algorithm: app.algorithm,
      channel: app["channel-id"],
    };
    const verdict = await new Verifier({
      scheme: route.scheme,
      findApp: (code) => (code === app["app-code"] ? known : undefined),
      pathTemplate: route.path,
      withParams: route["with-params"],
      strict: route.strict,
      singleUse: route["single-use"],
      clock: () => now,
    })
      .verify({ ...request, url: request.target })
      .then(
        (code) => (code === app["app-code"] ? "ok" : code),
        (failure) => failure.error ?? failure,
      );
    assert.equal(verdict, expect, name);
  }
  assert.ok(ran >= 139, `only ${ran} ran`);
});
