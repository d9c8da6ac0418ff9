import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { Bytes } from "../bytes.js";
import { Message } from "../message.js";
import { malformed, quote, readDictionary, unquote } from "../structured.js";
import { required, type Scheme } from "./scheme.js";

const COMPONENT =
  /^"(@(method|path|query|target-uri|authority|scheme|request-target)|[a-z0-9_!#$%&'*+.^`|~-]+)"$/;

/** What a signature covers. */
interface Input {
  names: string[];
  parameters: Map<string, string>;
}

function field(message: Message, name: string): Bytes | undefined {
  const values = message.all(name).map((value) => value.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ""));
  return values.length > 0 ? values.join(", ") : undefined;
}

function derived(message: Message, scheme: string): Record<string, Bytes | undefined> {
  const { method, url, path, query } = message;
  const target = url.includes("?") ? `${path}?${query}` : path;
  const host = message.header("Host") || message.header(":authority");
  return {
    "@method": method,
    "@path": path,
    "@query": `?${query}`,
    "@request-target": target,
    "@scheme": scheme,
    // A slash in Host could stand in for the start of the signed path.
    ...(/^[^/?#]+$/.test(host) && {
      "@authority": host.toLowerCase().replace(scheme === "https" ? /:443$/ : /:80$/, ""),
      "@target-uri": `${scheme}://${host}${target}`,
    }),
  };
}

function write({ names, parameters }: Input): string {
  const written = [...parameters].map(([key, value]) => (value ? `;${key}=${value}` : `;${key}`));
  return `(${names.map(quote).join(" ")})${written.join("")}`;
}

/** Undefined if a component is absent, or would break its line. */
export function signatureOf(
  message: Message,
  input: Input,
  secret: Bytes,
  scheme = "https",
): string | undefined {
  const values = derived(message, scheme);
  const mac = createHmac("sha256", Buffer.from(secret, "latin1"));
  for (const name of input.names) {
    const value = name.startsWith("@") ? values[name] : field(message, name);
    if (value === undefined || value.includes("\n")) return undefined;
    mac.update(`"${name}": ${value}\n`, "latin1");
  }
  return `:${mac.update(`"@signature-params": ${write(input)}`).digest("base64")}:`;
}

function bodyDigest({ body }: Message, name: string): string {
  return `:${createHash(name.replace("-", "")).update(body).digest("base64")}:`;
}

function digestHolds(message: Message): boolean {
  const members = readDictionary("Content-Digest", field(message, "Content-Digest") ?? "");
  const known = [...members].filter(([name]) => name === "sha-256" || name === "sha-512");
  return (
    known.length > 0 && known.every(([name, { value }]) => value === bodyDigest(message, name))
  );
}

function findUncovered({ body, query }: Message, names: string[]): string | undefined {
  const needed = body.length > 0 ? ["@method", "content-digest"] : ["@method"];
  if (!names.includes("@target-uri") && !names.includes("@request-target")) {
    needed.push("@path", ...(query ? ["@query"] : []));
  }
  return needed.find((name) => !names.includes(name));
}

function components(listed: string): string[] {
  const items = listed.slice(1, -1).split(" ").filter(Boolean);
  const known = new Set(items.filter((item) => COMPONENT.test(item)));
  if (listed.startsWith("(") && known.size === items.length) return items.map(unquote);
  throw malformed("List known components, in lower case, once each and without parameters.");
}

export const rfc9421: Scheme = {
  time: { unit: 1000, ahead: 300_000, behind: 300_000 },
  defaultAlgorithm: () => "hmac-sha256",
  usesAppAlgorithm: false,
  coversRequest: true,

  sign(message, { key, app, nonce, now }) {
    if (!nonce || nonce.length > 128)
      throw malformed("The nonce is empty or too long; use 1 to 128 bytes.");
    const names = ["@method", "@path", "@query"];
    const headers: [string, Bytes][] = [];
    const type = message.header("Content-Type");
    if (message.body.length > 0) {
      headers.push(["Content-Digest", `sha-256=${bodyDigest(message, "sha-256")}`]);
      names.push("content-digest", ...(type ? ["content-type"] : []));
    }
    const parameters = new Map([
      ["created", String(Math.floor(now / 1000))],
      ["keyid", quote(app)],
      ["nonce", quote(nonce)],
    ]);
    const covered = new Message({ ...message, headers: [...headers, ["Content-Type", type]] });
    const signature = signatureOf(covered, { names, parameters }, key.secret);
    if (!signature) throw malformed("The method or Content-Type has a line break; remove it.");
    headers.push(
      ["Signature-Input", `sig1=${write({ names, parameters })}`],
      ["Signature", `sig1=${signature}`],
    );
    return { url: message.url, headers };
  },

  read(message, route) {
    const [inputs, signatures] = ["Signature-Input", "Signature"]
      .map((name) => [name, required(name, field(message, name) ?? "")])
      .map(([name, text]) => readDictionary(name, text));
    const [[label, { value, parameters }]] = inputs;
    const names = components(value);
    const [app, nonce, alg] = ["keyid", "nonce", "alg"].map((key) => unquote(parameters.get(key)));
    const [created, expires] = ["created", "expires"].map((key) => parameters.get(key));
    if (nonce.length > 128 || ![created, expires].every((time = "0") => /^-?\d+$/.test(time))) {
      throw malformed("Send created and expires as integers, and a nonce of at most 128 bytes.");
    }
    const signature = required("The first label's Signature", signatures.get(label)?.value ?? "");
    if (!signature.startsWith(":"))
      throw malformed("The signature is no byte sequence; send it as :base64:.");
    return {
      app: required("keyid", app),
      time: required("created", created ?? ""),
      nonce: route.singleUse === false ? nonce : required("nonce", nonce),
      expires: expires === undefined ? undefined : Number(expires) * 1000,
      signature,
      match({ secret }) {
        // TLS often ends in front of the host, so the client may have used either.
        const holds =
          ["https", "http"].some((scheme) => {
            const made = signatureOf(message, { names, parameters }, secret, scheme);
            return (
              made?.length === signature.length &&
              timingSafeEqual(Buffer.from(made), Buffer.from(signature))
            );
          }) &&
          (!parameters.has("alg") || alg === "hmac-sha256") &&
          (!names.includes("content-digest") || digestHolds(message));
        return holds ? { uncovered: findUncovered(message, names) } : undefined;
      },
    };
  },
};
