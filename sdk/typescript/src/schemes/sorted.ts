// What `appid` and `accesskey` share: their fields are parameters, signed with all the others.
import { type Bytes, percentEncode } from "../bytes.js";
import { checkNames, type Dialect, findUncovered, writePairs } from "../canonical.js";
import { digest, matches } from "../digest.js";
import { SaltgateError } from "../error.js";
import { Message } from "../message.js";
import type { Parameter } from "../parameter.js";
import { readParameters } from "../parameters.js";
import { required, type Scheme } from "./scheme.js";

interface Rule {
  appField: string;
  channelField?: string;
  /** The first that is not empty counts. */
  signatureFields: string[];
  timeUnit: number;
  formsOnly?: boolean;
  beforeSecret: string;
  upperCaseHex?: boolean;
  /** We sign in the first. */
  dialects: Dialect[];
}

const WINDOW = 5 * 60_000;

function field(list: Parameter[], name: string): Bytes {
  const found = list.filter((each) => each.name === name);
  if (found.length > 1) {
    throw new SaltgateError("ambiguous_request", `${name} is given twice; send it once.`);
  }
  return found[0]?.value ?? "";
}

function withField(url: string, name: string, value: Bytes): string {
  return `${url}${url.includes("?") ? "&" : "?"}${name}=${percentEncode(value)}`;
}

function readFields(message: Message, rule: Rule) {
  const { list, bodyUncovered } = readParameters(message, rule.formsOnly);
  const signatureField =
    rule.signatureFields.find((name) => field(list, name)) ?? rule.signatureFields[0];
  const nonce = field(list, "nonce");
  if (nonce.length > 128) {
    throw new SaltgateError("malformed_request", "The nonce is over 128 bytes; shorten it.");
  }
  if (!rule.dialects[0].encode && /[&=]/.test(nonce)) {
    throw new SaltgateError("ambiguous_request", "The nonce holds '&' or '='; use hex digits.");
  }
  checkNames(list, rule.dialects[0]);
  const read = (name: string) => required(name, field(list, name));
  return {
    app: read(rule.appField),
    channel: rule.channelField && read(rule.channelField),
    time: read("timestamp"),
    nonce: read("nonce"),
    signature: read(signatureField),
    parameters: { list: list.filter(({ name }) => name !== signatureField), bodyUncovered },
  };
}

// The same text could be cut into a request of that time, and pass again once this is forgotten.
function checkNoLaterTime(pairs: Bytes, own: Bytes): void {
  for (const [, time] of pairs.matchAll(/&timestamp=(\d+)(?![^&])/g)) {
    if (time.length === own.length && time > own) {
      const advice = "A value holds a later timestamp than the request's; encode it first.";
      throw new SaltgateError("ambiguous_request", advice);
    }
  }
}

export function sortedScheme(rule: Rule): Scheme {
  const text = (list: Parameter[], dialect: Dialect, secret: Bytes) =>
    writePairs(list, dialect) + rule.beforeSecret + secret;

  return {
    time: { unit: rule.timeUnit, ahead: WINDOW, behind: WINDOW },
    claimsSignature: !rule.dialects[0].encode,
    defaultAlgorithm: () => "md5",
    usesAppAlgorithm: true,

    sign(message, { key, app, channel, nonce, now }) {
      let url = withField(message.url, rule.appField, app);
      if (rule.channelField) url = withField(url, rule.channelField, channel);
      url = withField(url, "timestamp", String(Math.floor(now / rule.timeUnit)));
      url = withField(url, "nonce", nonce);
      // Read with a stand-in for the signature, to meet the checks that the gateway will make.
      const [name] = rule.signatureFields;
      const draft = new Message({ ...message, url: withField(url, name, "?") });
      const { list } = readFields(draft, rule).parameters;
      const hex = digest(key, text(list, rule.dialects[0], key.secret));
      return {
        url: withField(url, name, rule.upperCaseHex ? hex.toUpperCase() : hex),
        headers: [],
      };
    },

    read(message) {
      const { parameters, ...fields } = readFields(message, rule);
      const [first] = rule.dialects;
      if (!first.encode) checkNoLaterTime(writePairs(parameters.list, first), fields.time);
      return {
        ...fields,
        match(key) {
          const dialect = rule.dialects.find((each) =>
            matches(key, text(parameters.list, each, key.secret), fields.signature),
          );
          if (!dialect) return undefined;
          checkNames(parameters.list, dialect);
          return { uncovered: findUncovered(parameters, dialect) };
        },
      };
    },
  };
}
