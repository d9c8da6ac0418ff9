// Sends the cases of tests/sdk to a live gateway, and prints a verdict for each.
import { readFileSync } from "node:fs";
import { SaltgateError, signedFetch } from "../src/index.js";

function bodyOf(type: string, fields: [string, string][], json: string): RequestInit {
  if (type === "json") return { body: json, headers: { "Content-Type": "application/json" } };
  if (type === "form") return { body: new URLSearchParams(fields) };
  if (type === "none") return {};
  const body = new FormData();
  for (const [name, value] of fields) body.append(name, value);
  return { body };
}

const file = JSON.parse(readFileSync(process.argv[2], "utf8"));
for (const each of file.cases) {
  const call = signedFetch({
    ...each,
    withParams: each.with_params,
    pathTemplate: each.path_template,
  });
  try {
    const response = await call(`${file.base_url}${each.path}?${new URLSearchParams(each.query)}`, {
      method: each.method,
      ...bodyOf(each.body_type, each.fields, each.json),
    });
    await response.arrayBuffer();
    console.log(response.ok ? "ok" : `status_${response.status}`);
  } catch (failure) {
    if (!(failure instanceof SaltgateError)) throw failure;
    console.log(failure.error);
  }
}
