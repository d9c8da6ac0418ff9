// Run outside the checkout, against the two packed packages.
import assert from "node:assert/strict";
import { Signer, Verifier } from "saltgate";
import { SaltgateClient } from "saltgate-browser";

const request = new Signer({ app: "app1", secret: "secret" }).sign({ url: "/api/orders" });
const verifier = new Verifier({ findApp: () => ({ secrets: ["secret"] }) });
assert.equal(await verifier.verify(request), "app1");

const transport = async () => ({ status: 404, headers: { "X-Sign-Error": "no_route" }, body: "" });
const client = new SaltgateClient({ app: "web", transport });
await assert.rejects(client.request({ path: "/api/orders" }), { error: "no_route", status: 404 });
