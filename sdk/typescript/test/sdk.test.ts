import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import { inspect } from "node:util";
import { digest } from "../src/digest.js";
import { MemoryNonceStore, signedFetch, Signer, Verifier } from "../src/index.js";
import { javaNumber } from "../src/json.js";

const NOW = 1767225600000;
const APP = { app: "app1", secret: "s3cr3t 密钥", clock: () => NOW };
const HOST = { findApp: () => ({ secrets: ["older", APP.secret] }), clock: () => NOW };

test("SM3 gives the values of GB/T 32905", () => {
  const sm3 = (text: string) => digest({ secret: "", algorithm: "sm3" }, text);
  assert.equal(sm3("abc"), "66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0");
  assert.equal(
    sm3("abcd".repeat(16)),
    "debe9ff92275b8a138604889c18e5a4d6fdb70e5387e5765293dcba39c0c5732",
  );
});

test("decimals are respelled as Java does", () => {
  const sent = "100.50 100.00 1e2 0.0001 0.001 12345678.9 -0.0 10";
  assert.equal(
    sent.split(" ").map(javaNumber).join(" "),
    "100.5 100.0 100.0 1.0E-4 0.001 1.23456789E7 -0.0 10",
  );
});

for (const [scheme, behind, ahead] of [
  ["header", 1_800_000, 60_000],
  ["appid", 300_000, 300_000],
  ["accesskey", 300_000, 300_000],
  ["rfc9421", 300_000, 300_000],
] as const) {
  const signed = new Signer({ ...APP, scheme }).sign({ url: "https://api.example/a?b=1#c" });
  const request = { ...signed, method: "GET" };

  test(`${scheme}: both ends of the window are inside it`, async () => {
    const at = (now: number) => new Verifier({ ...HOST, scheme, clock: () => now }).verify(request);
    assert.deepEqual([await at(NOW + behind), await at(NOW - ahead)], ["app1", "app1"]);
    await assert.rejects(at(NOW + behind + 1), { error: "expired", status: 401 });
    await assert.rejects(at(NOW - ahead - 1), { error: "not_yet_valid" });
  });

  test(`${scheme}: a forgery uses nothing up, and a replay is refused`, async () => {
    const options = { ...HOST, scheme, singleUse: true, nonces: new MemoryNonceStore(HOST.clock) };
    const stranger = new Verifier({ ...options, findApp: () => ({ secrets: ["other"] }) });
    await assert.rejects(stranger.verify(request), { error: "bad_signature" });
    assert.equal(await new Verifier(options).verify(request), "app1");
    await assert.rejects(new Verifier(options).verify(request), { error: "replayed" });
  });
}

test("a signature that held is spent by its refusal", async () => {
  const sent = new Signer({ ...APP, scheme: "appid" }).sign({ url: "/a?memo=x%26money%3D9" });
  const verifier = new Verifier({ ...HOST, scheme: "appid", strict: true });
  await assert.rejects(verifier.verify(sent), { error: "unsigned_content" });
  await assert.rejects(verifier.verify(sent), { error: "unsigned_content" });
  const cut = { ...sent, url: sent.url.replace("%26money%3D", "&money=") };
  await assert.rejects(verifier.verify(cut), { error: "replayed" });
});

test("an app without a secret verifies nothing", async () => {
  const request = new Signer({ ...APP, secret: "no secret" }).sign({ url: "/" });
  for (const app of [undefined, { secrets: [""] }]) {
    const verifier = new Verifier({ ...HOST, findApp: () => app });
    await assert.rejects(verifier.verify(request), { error: "bad_signature" });
  }
});

test("a failing store lets nothing through", async () => {
  const verifier = new Verifier({ ...HOST, nonces: { claim: () => Promise.reject(new Error()) } });
  await assert.rejects(verifier.verify(new Signer(APP).sign({ url: "/" })), { status: 503 });
});

test("the memory store forgets only what has expired", () => {
  let now = 0;
  const store = new MemoryNonceStore(() => now);
  assert.ok(store.claim("short", 9) && store.claim("long", 10));
  now = 10;
  for (let each = 0; each < 5000; each++) assert.ok(store.claim(String(each), 20));
  assert.deepEqual([store.claim("short", 20), store.claim("long", 20)], [true, false]);
});

test("what the gateway would refuse is not signed", () => {
  const signer = new Signer({ ...APP, scheme: "appid" });
  const part = '--b\r\nContent-Disposition: form-data; name="a"; filename=""\r\n\r\n1\r\n--b--';
  for (const [url, type, body, error] of [
    ["/?nonce=1", "", "", "ambiguous_request"],
    ["/?sign=1", "", "", "ambiguous_request"],
    ["/?a=1", "application/json", '{"a":2}', "ambiguous_request"],
    ["/?a=%", "", "", "malformed_request"],
    ["/", "application/json", '{"a":"\\ud800"}', "malformed_request"],
    ["/", "multipart/form-data; boundary=b", part, "malformed_request"],
    ["/", "text/xml", "<a/>", "unsupported_body"],
  ]) {
    assert.throws(() => signer.sign({ url, headers: { "content-type": type }, body }), { error });
  }
});

test("a response must be signed, whole, and for this request", () => {
  const options = { ...APP, scheme: "appid", secret: "s", nonce: () => "n" } as const;
  const sign = (pairs: string) => digest({ secret: "", algorithm: "md5" }, `${pairs}s`);
  const check = (body: unknown, checkResponse = true) =>
    new Signer({ ...options, checkResponse })
      .sign({ url: "/" })
      .checkResponse(200, Buffer.from(JSON.stringify(body)));
  const good = { code: 0, nonce: "n", sign: sign("code=0&nonce=n") };
  check(good);
  for (const bad of [
    "text",
    { ...good, code: 1 },
    { ...good, added: {} },
    { code: 0, nonce: "m", sign: sign("code=0&nonce=m") },
    { nonce: "n", sign: sign("nonce=n") },
  ]) {
    assert.throws(() => check(bad), { error: "bad_response" });
    check(bad, false);
  }
});

test("the secret does not show", () => {
  const signer = new Signer(APP);
  const shown = inspect([signer, signer.sign({ url: "/" })], { showHidden: true, depth: 9 });
  assert.doesNotMatch(shown + JSON.stringify(signer), /s3cr3t/);
});

for (const scheme of ["header", "rfc9421"] as const) {
  test(`${scheme}: fetch signs a Request, and follows no redirect`, async () => {
    const verifier = new Verifier({ ...HOST, scheme, withParams: true });
    const callers: string[] = [];
    const server = createServer(async (request, response) => {
      const { method, url = "", headers } = request;
      callers.push(await verifier.verify({ method, url, headers }).catch(String));
      response.writeHead(307, { Location: "/elsewhere", Connection: "close" }).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    try {
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/订单?q=a b`;
      const call = signedFetch({ ...APP, scheme, withParams: true });
      assert.equal((await call(new Request(url, { redirect: "follow" }))).status, 307);
      assert.deepEqual(callers, ["app1"]);
    } finally {
      server.close();
    }
  });
}
