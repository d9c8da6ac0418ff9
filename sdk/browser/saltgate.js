// @ts-check
// Saltgate's front-end client. It holds no secret: the gateway issues its salts and signatures.
// Only `fetchTransport` needs more than the language itself.

/**
 * @typedef {Record<string, string>} HeaderMap
 * @typedef {"omit" | "same-origin" | "include"} Credentials
 * @typedef {{ method: string, url: string, headers: HeaderMap, body?: any, credentials?: Credentials }} Outgoing
 * @typedef {{ status: number, headers: HeaderMap, body: string }} Answer
 * @typedef {(request: Outgoing) => Promise<Answer>} Transport
 * @typedef {Record<string, unknown> | [string, unknown][]} Fields An array value repeats its name.
 *
 * @typedef {object} Options
 * @property {string} app
 * @property {string} [baseUrl] The gateway; by default the page's own origin.
 * @property {Transport} [transport]
 * @property {string} [signEndpoint] For a gateway that has moved it.
 * @property {{ credentials?: Credentials, headers?: () => HeaderMap | Promise<HeaderMap> }} [issuing]
 *   The login that goes to the issuing endpoints.
 *
 * @typedef {object} Call
 * @property {string} path Without its query.
 * @property {string} [method] By default GET, or POST with a body.
 * @property {Fields} [query]
 * @property {unknown} [json] A value, which may hold BigInts, or JSON text to send as it is.
 * @property {Fields} [form]
 * @property {unknown} [body] Handed to the transport as it is, and not signed.
 * @property {HeaderMap} [headers]
 * @property {Credentials} [credentials]
 * @property {boolean} [withParams] False keeps the parameters from the issuer.
 */

/** @typedef {[name: string, json: string][]} Params Each value as JSON text. */
/** @typedef {Params | string} Content Parameters, or a JSON body that is no object. */
/** @typedef {{ dynamicSalt: string, dynamicSaltTime: number, singleUse: boolean }} Salt */
/** @typedef {{ sign: string, time: number, expireTime: number, singleUse: boolean, askedAt: number }} Signature */

const SALT = "/api/sign/dynamic-salt/generate";
const FORM = "application/x-www-form-urlencoded";
const JSON_TYPE = "application/json";
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[\w.+-]+/g;
const MOST_ROUTES = 100;
const SHARE_OF_LIFE_USED = 0.9;

/** A refusal. `error` is the gateway's name for it, or `bad_response`. */
export class SaltgateError extends Error {
  /** @param {string} error @param {string} message @param {Answer} answer */
  constructor(error, message, answer) {
    super(`${error}: ${message}`);
    this.name = "SaltgateError";
    this.error = error;
    this.status = answer.status;
    this.headers = answer.headers;
  }
}

/** @type {Transport} */
export async function fetchTransport({ url, ...init }) {
  // A redirect would take the signature along.
  const response = await fetch(url, { ...init, redirect: "error" });
  /** @type {HeaderMap} */
  const headers = {};
  response.headers.forEach((value, name) => (headers[name] = value));
  return { status: response.status, headers, body: await response.text() };
}

/** @param {unknown} failure */
const errorOf = (failure) => (failure instanceof SaltgateError ? failure.error : "");

/** @param {HeaderMap} headers @returns {HeaderMap} */
function lowerCased(headers = {}) {
  const entries = Object.entries(headers);
  return Object.assign({}, ...entries.map(([name, value]) => ({ [name.toLowerCase()]: value })));
}

/** @param {Answer} answer */
function envelopeOf({ body }) {
  try {
    return JSON.parse(body) ?? {};
  } catch {
    return {};
  }
}

/** @param {unknown} value */
function toJson(value) {
  const mark = `bigint${Math.random().toString(36).slice(2)}:`;
  const text = JSON.stringify(value, (_, each) => (typeof each === "bigint" ? mark + each : each));
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
}

/** The top-level members, never passed through a float. @param {string} text */
function membersOf(text) {
  JSON.parse(text); // The scan below relies on valid JSON.
  /** @type {Params} */
  const members = [];
  let depth = 0;
  let name;
  let start = 0;
  const tokens = new RegExp(JSON_TOKEN);
  for (let found; text.trim().startsWith("{") && (found = tokens.exec(text));) {
    const [token] = found;
    if (depth === 1 && name === undefined && token !== "}") {
      name = JSON.parse(token);
      continue;
    }
    if (depth === 1) start = found.index;
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    if (depth === 1 && name !== undefined) {
      members.push([name, text.slice(start, tokens.lastIndex)]);
      name = undefined;
    }
  }
  return members;
}

/** @param {Fields} fields */
function paramsOf(fields = []) {
  /** @type {Params} */
  const params = [];
  for (const [name, values] of Array.isArray(fields) ? fields : Object.entries(fields)) {
    for (const value of Array.isArray(values) ? values : [values]) {
      if (value !== null && value !== undefined) params.push([name, JSON.stringify(String(value))]);
    }
  }
  return params;
}

/** @param {Params} params */
function toForm(params) {
  return params
    .filter(([, json]) => json !== "null" && !/^[{[]/.test(json))
    .map(([name, json]) => [name, json.startsWith('"') ? JSON.parse(json) : json])
    .map((pair) => pair.map(encodeURIComponent).join("="))
    .join("&");
}

/** Settles the bytes to send, and the parameters that the gateway will read in them. @param {Call} call */
function encode(call) {
  if (!/^\/(?!\/)[^?#]*$/.test(call.path)) {
    throw new TypeError("The path must start with one '/' and hold no '?' or '#'; use `query`.");
  }
  if ([call.json, call.form, call.body].filter((each) => each !== undefined).length > 1) {
    throw new TypeError("A call has one body; give only one of json, form and body.");
  }
  const path = call.path
    .replace(/[^\w.~!$&'()+,;=:@/%*-]+/g, encodeURIComponent)
    .replace(/\*/g, "%2A");
  const query = paramsOf(call.query);
  let fields = paramsOf(call.form);
  let body = call.form ? toForm(fields) : call.body;
  const headers = lowerCased(call.headers);
  if (call.json !== undefined) {
    const text = typeof call.json === "string" ? call.json : toJson(call.json);
    [body, fields] = [text, membersOf(text)];
  }
  if (call.form || call.json !== undefined) {
    headers["content-type"] = headers["content-type"] ?? (call.form ? FORM : JSON_TYPE);
  }
  // A name in both places is signed once; the gateway refuses the call if the values differ.
  const inBody = new Set(fields.map(([name]) => name));
  const params = [...query.filter(([name]) => !inBody.has(name)), ...fields];
  const json = call.json === undefined ? "{}" : String(body);
  const content = query.length === 0 && !json.trim().startsWith("{") ? json : params;
  return {
    method: (call.method ?? (body === undefined ? "GET" : "POST")).toUpperCase(),
    path,
    target: query.length > 0 ? `${path}?${toForm(query)}` : path,
    headers,
    body,
    params: call.withParams === false ? [] : content,
  };
}

/**
 * A route's salt or signature, which calls share unless the issuer says that it is good once.
 * @template {{ singleUse: boolean }} T
 */
class Supply {
  constructor() {
    /** What the issuer said last. While it holds, no call waits for another's item. */
    this.singleUse = false;
    /** @type {{ key: string, item: Promise<T> } | undefined} */
    this.kept = undefined;
  }

  /** @param {object} held */
  drop(held) {
    if (this.kept === held) this.kept = undefined;
  }

  /** @param {string} key @param {() => Promise<T>} issue @param {(item: T) => boolean} isLive */
  async take(key, issue, isLive) {
    while (!this.singleUse && this.kept?.key === key) {
      const held = this.kept;
      const item = await held.item;
      if (!item.singleUse && isLive(item)) return { held, item, reused: true };
      this.drop(held);
    }
    const held = (this.kept = { key, item: issue() });
    try {
      const item = await held.item;
      this.singleUse = item.singleUse;
      return { held, item, reused: false };
    } catch (failure) {
      this.drop(held);
      throw failure;
    }
  }

  /**
   * Runs `use`, and once more with a new item if the gateway refuses the first as stale.
   * @template R
   * @param {object} job
   * @param {string} job.key What an item must have been issued for.
   * @param {() => Promise<T>} job.issue
   * @param {(item: T) => boolean} job.isLive
   * @param {(error: string, reused: boolean) => boolean} job.isStale
   * @param {(item: T) => Promise<R>} job.use
   */
  async spend({ key, issue, isLive, isStale, use }) {
    for (let mayRetry = true; ; mayRetry = false) {
      const { held, item, reused } = await this.take(key, issue, isLive);
      try {
        return await use(item);
      } catch (failure) {
        if (!isStale(errorOf(failure), reused)) throw failure;
        this.drop(held);
        if (!mayRetry) throw failure;
      }
    }
  }
}

export class SaltgateClient {
  /** @param {Options} options */
  constructor(options) {
    if (!options.app) throw new TypeError("The app is missing; give its code as `app`.");
    /** @private */
    this.options = options;
    /** @private @type {Map<string, { salts: Supply<Salt>, signatures: Supply<Signature> }>} */
    this.routes = new Map();
  }

  /**
   * Gives the API's answer, whatever its status. The gateway's refusals are thrown.
   * @param {Call} call
   * @returns {Promise<Answer>}
   */
  async request(call) {
    const { method, path, target, headers, body, params } = encode(call);
    const { salts, signatures } = this.route(`${method} ${path}`);
    return signatures.spend({
      key: JSON.stringify(params),
      issue: () => this.issueSignature(salts, path, params),
      // The life is the gateway's; our clock only measures how much of it has gone.
      isLive({ time, expireTime, askedAt }) {
        const age = Date.now() - askedAt;
        return age >= 0 && age < (expireTime - time) * SHARE_OF_LIFE_USED;
      },
      // A new signature that is `replayed` has arrived twice, so its call may have been served.
      isStale: (error, reused) =>
        error === "expired" ||
        (reused && ["replayed", "bad_signature", "unsigned_content"].includes(error)),
      use: ({ sign, time }) =>
        this.send(target, {
          method,
          headers: { ...headers, ...this.asHeaders({ path, time, sign }) },
          body,
          credentials: call.credentials,
        }),
    });
  }

  /** @private @param {string} key */
  route(key) {
    const route = this.routes.get(key) ?? { salts: new Supply(), signatures: new Supply() };
    this.routes.delete(key);
    this.routes.set(key, route);
    if (this.routes.size > MOST_ROUTES) this.routes.delete([...this.routes.keys()][0]);
    return route;
  }

  /**
   * @private
   * @param {Supply<Salt>} salts @param {string} path @param {Content} params
   * @returns {Promise<Signature>}
   */
  issueSignature(salts, path, params) {
    const { signEndpoint = "/api/sign/generate" } = this.options;
    /** @param {Salt} salt */
    const inputs = ({ dynamicSalt, dynamicSaltTime }) => ({ path, dynamicSalt, dynamicSaltTime });
    return salts.spend({
      key: path,
      issue: () => this.ask(SALT, { path }, "dynamicSalt"),
      isLive: () => true, // Only a refusal tells.
      isStale: (error) => ["salt_expired", "salt_used", "bad_salt"].includes(error),
      use: async (salt) => {
        const askedAt = Date.now();
        return { ...(await this.ask(signEndpoint, inputs(salt), "sign", params)), askedAt };
      },
    });
  }

  /** @private @param {object} inputs @returns {HeaderMap} */
  asHeaders(inputs) {
    const entries = Object.entries({ appCode: this.options.app, ...inputs });
    return Object.assign({}, ...entries.map(([name, value]) => ({ [`Sign-${name}`]: `${value}` })));
  }

  /**
   * Gives an issuing endpoint's `data`, which must have the member `wanted`.
   * @private
   * @param {string} endpoint @param {object} inputs @param {string} wanted @param {Content} params
   */
  async ask(endpoint, inputs, wanted, params = []) {
    const { app, issuing = {} } = this.options;
    const headers = { ...lowerCased(await issuing.headers?.()), "content-type": JSON_TYPE };
    let body = JSON.stringify({ appCode: app, ...inputs });
    if (typeof params === "string") {
      Object.assign(headers, this.asHeaders(inputs));
      body = params;
    } else if (new Set(params.map(([name]) => name)).size < params.length) {
      // Only a form can repeat a name.
      Object.assign(headers, this.asHeaders(inputs), { "content-type": FORM });
      body = toForm(params);
    } else if (params.length > 0) {
      const members = params.map(([name, json]) => `${JSON.stringify(name)}:${json}`);
      body = `${body.slice(0, -1)},"params":{${members.join(",")}}}`;
    }
    const { credentials } = issuing;
    const answer = await this.send(endpoint, { method: "POST", headers, body, credentials });
    const { data } = envelopeOf(answer);
    if (answer.status === 200 && data?.[wanted]) return data;
    const advice = `${endpoint} answered ${answer.status} with no ${wanted}; check baseUrl.`;
    throw new SaltgateError("bad_response", advice, answer);
  }

  /** @private @param {string} target @param {Omit<Outgoing, "url">} request */
  async send(target, request) {
    const { baseUrl = "", transport = fetchTransport } = this.options;
    const received = await transport({ ...request, url: baseUrl.replace(/\/$/, "") + target });
    const answer = { ...received, headers: lowerCased(received.headers) };
    const error = answer.headers["x-sign-error"];
    if (!error || answer.status < 400) return answer;
    throw new SaltgateError(error, envelopeOf(answer).message ?? "The gateway refused.", answer);
  }
}
