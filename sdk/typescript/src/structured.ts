// RFC 8941 dictionaries. Values stay as they are written, quotes and colons included.
import { SaltgateError } from "./error.js";

const KEY = "[a-z*][a-z0-9_.*-]*";
const BARE =
  /(?:"(?:[ !#-[\]-~]|\\["\\])*"|-?\d{1,12}\.\d{1,3}|-?\d{1,15}|:[A-Za-z0-9+/=]*:|\?[01]|[A-Za-z*][\w!#$%&'*+.^`|~:/-]*)/
    .source;
const PARAMETER = new RegExp(`; *(${KEY})(?:=(${BARE}))?`, "g");
const PARAMETERS = `(?:; *${KEY}(?:=${BARE})?)*`;
const ITEM = BARE + PARAMETERS;
const LIST = `\\( *(?:${ITEM}(?: +${ITEM})* *)?\\)`;
const MEMBER = `(${KEY})(?:=(${LIST}|${BARE}))?(${PARAMETERS})(?:[ \t]*,[ \t]*(?!$)|$)`;

export interface Member {
  value: string;
  parameters: Map<string, string>;
}

export function malformed(advice: string): SaltgateError {
  return new SaltgateError("malformed_request", advice);
}

export function readDictionary(name: string, text: string): Map<string, Member> {
  const members = new Map<string, Member>();
  const next = new RegExp(MEMBER, "y");
  while (next.lastIndex < text.length) {
    const match = next.exec(text);
    if (!match || members.has(match[1])) {
      throw malformed(`${name} is no RFC 8941 dictionary, or repeats a key; correct it.`);
    }
    const pairs = [...match[3].matchAll(PARAMETER)];
    const parameters = new Map(pairs.map(([, key, value = ""]) => [key, value]));
    if (parameters.size < pairs.length)
      throw malformed(`${name} repeats a parameter; send it once.`);
    members.set(match[1], { value: match[2] ?? "", parameters });
  }
  return members;
}

export function quote(text: string): string {
  if (!/[^ -~]/.test(text)) return JSON.stringify(text);
  throw malformed("The app code or the nonce is not printable ASCII; use one that is.");
}

export function unquote(value = '""'): string {
  if (value.startsWith('"')) return JSON.parse(value);
  throw malformed("keyid, nonce and alg are strings; put them in double quotes.");
}
