// Code for a partner's first call. Every value is quoted for the language that will read it.

/** @import { App, Route } from "./records.js" */
/** @typedef {{app: App, route: Route, scheme: string, url: string, path: string}} Sample */

const BUILT_IN = ["rfc9421", "header", "appid", "accesskey"];

/** A path that the pattern matches, percent-encoded. @param {string} pattern */
export const samplePath = (pattern) =>
  pattern
    .replace(/\{[^}]*\}|\*+|\?/g, "1")
    .split("/")
    .map(encodeURIComponent)
    .join("/");

/** @param {string} text */
const shellWord = (text) =>
  /^[\w/.:@%+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** A JSON string is a Python string too. @param {string} text */
const pythonText = (text) => JSON.stringify(text);

/** @param {Sample} sample */
function details({ app, route, scheme, url, path }) {
  const methods = route.methods;
  /** @type {Record<string, ?string>} */
  const algorithms = {
    header: route["header-algorithm"],
    appid: app.algorithm,
    accesskey: app.algorithm,
  };
  return {
    code: app["app-code"],
    secret: String(app["secret-key"]),
    channel: app["channel-id"] || app["app-code"],
    algorithm: BUILT_IN.includes(scheme) ? algorithms[scheme] : null,
    method: methods.length === 0 || methods.includes("GET") ? "GET" : methods[0],
    base: url.trim().replace(/\/+$/, ""),
    target: path.startsWith("/") ? path : `/${path}`,
  };
}

/** A `.env` file, and the `saltgate call` that reads it. @param {Sample} sample */
export function commandSnippet(sample) {
  const { route, scheme } = sample;
  const { code, secret, channel, algorithm, method, base, target } = details(sample);
  const variables = [
    ["ACCESS_KEY_ID", code],
    ["SECRET_KEY", secret],
    ...(scheme === "accesskey" ? [["CHANNEL_ID", channel]] : []),
    ["SIGN_SCHEME", scheme],
    ...(algorithm ? [["SIGN_ALGORITHM", algorithm]] : []),
    ["API_BASE_URL", base],
  ];
  /** @param {string[]} variable */
  const assignment = ([name, value]) => `${name}=${shellWord(value)}`;
  // A .env has no safe way to write an apostrophe, so such a value goes before the command.
  const inFile = variables.filter(([, value]) => !value.includes("'"));
  const words = [
    ...variables.filter((variable) => !inFile.includes(variable)).map(assignment),
    "saltgate call",
    method !== "GET" && `-X ${shellWord(method)}`,
    scheme === "header" && route["with-params"] && "--with-params",
    scheme === "appid" && route["sign-response"] === false && "--unsigned-response",
    !BUILT_IN.includes(scheme) && "--config saltgate.yaml",
    shellWord(target),
  ];
  return { dotenv: inFile.map(assignment).join("\n"), command: words.filter(Boolean).join(" ") };
}

/** The Python for the hex digest of `text`. @param {string} algorithm */
const digest = (algorithm) =>
  algorithm === "hmac-sha256"
    ? `hmac.new(SECRET.encode(), text.encode(), "sha256").hexdigest()`
    : `hashlib.new(${pythonText(algorithm)}, text.encode()).hexdigest()`;

/** Python that sets `headers` and `query`; null for a declared scheme. @param {Sample} sample */
function signingSteps(sample) {
  const { algorithm, channel } = details(sample);
  switch (sample.scheme) {
    case "rfc9421":
      return String.raw`key_id = APP.replace("\\", "\\\\").replace('"', '\\"')
terms = f'("@method" "@path");created={int(time.time())};keyid="{key_id}"'
terms += f';nonce="{secrets.token_hex(16)}"'
text = f'"@method": {METHOD}\n"@path": {PATH}\n"@signature-params": {terms}'
mac = base64.b64encode(hmac.digest(SECRET.encode(), text.encode(), "sha256"))
headers = {"Signature-Input": f"sig1={terms}", "Signature": f"sig1=:{mac.decode()}:"}
query = ""`;
    case "header":
      return `now = str(int(time.time() * 1000))
text = APP + SECRET + PATH + now
sign = ${digest(sample.route["header-algorithm"])}
headers = {"Sign-appCode": APP.encode(), "Sign-path": PATH, "Sign-time": now, "Sign-sign": sign}
query = ""`;
    case "appid":
      return `fields = {"appId": APP, "nonce": secrets.token_hex(16), "timestamp": int(time.time())}
text = "&".join(f"{name}={value}" for name, value in sorted(fields.items())) + SECRET
fields["sign"] = ${digest(algorithm ?? "md5")}.upper()
headers, query = {}, "?" + urllib.parse.urlencode(fields)`;
    case "accesskey":
      return `fields = {"AccessKeyId": APP, "channelId": ${pythonText(channel)}}
fields.update(nonce=secrets.token_hex(16), timestamp=int(time.time() * 1000))
text = urllib.parse.urlencode(sorted(fields.items())) + "&key=" + SECRET
fields["signature"] = ${digest(algorithm ?? "md5")}
headers, query = {}, "?" + urllib.parse.urlencode(fields)`;
    default:
      return null;
  }
}

/** A script that needs only Python's standard library. @param {Sample} sample */
export function pythonSnippet(sample) {
  const { code, secret, method, base, target } = details(sample);
  const steps = signingSteps(sample);
  return (
    steps &&
    `import base64, hashlib, hmac, secrets, sys, time
import urllib.error, urllib.parse, urllib.request

APP = ${pythonText(code)}
SECRET = ${pythonText(secret)}
URL, METHOD, PATH = ${[base, method, target].map(pythonText).join(", ")}

# This signs a call with no query or body. The SDKs sign any call.
${steps}

request = urllib.request.Request(URL + PATH + query, headers=headers, method=METHOD)
try:
    print(urllib.request.urlopen(request, timeout=30).read().decode())
except urllib.error.HTTPError as error:
    sys.exit(error.read().decode())
`
  );
}
