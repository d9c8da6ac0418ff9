import assert from "node:assert/strict";
import { test } from "node:test";
import { Signer, Verifier } from "../src/index.js";
import { Message } from "../src/message.js";
import { signatureOf } from "../src/schemes/rfc9421.js";

const APP = { scheme: "rfc9421", app: 'a"b\\c;d, e', secret: "key" } as const;

test("RFC 9421, appendix B.2.5", () => {
  const key = atob(
    "uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==",
  );
  const headers = {
    Host: "example.com",
    Date: "Tue, 20 Apr 2021 02:07:55 GMT",
    "Content-Type": "application/json",
  };
  const message = new Message({ method: "POST", url: "/foo?param=Value&Pet=dog", headers });
  const names = ["date", "@authority", "content-type"];
  const parameters = new Map(
    Object.entries({ created: "1618884473", keyid: '"test-shared-secret"' }),
  );
  assert.equal(
    signatureOf(message, { names, parameters }, key),
    ":pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=:",
  );
});

test("an unusable nonce is not signed", () => {
  for (const nonce of ["", "é", "a\r\nb", "n".repeat(129)]) {
    const signer = new Signer({ ...APP, nonce: () => nonce });
    assert.throws(() => signer.sign({ url: "/" }), { error: "malformed_request" });
  }
});

test("the verifier does not guess the method, and reads escaped strings back", async () => {
  const request = new Signer(APP).sign({ url: "/" });
  const verifier = new Verifier({ scheme: "rfc9421", findApp: () => ({ secrets: ["key"] }) });
  await assert.rejects(verifier.verify(request), /pass the request's .method/);
  assert.equal(await verifier.verify({ ...request, method: "GET" }), APP.app);
});
