import { type Dialect, writePairs } from "../canonical.js";
import { matches } from "../digest.js";
import { readJson } from "../json.js";
import { type Parameter, sorted } from "../parameter.js";
import type { Scheme } from "./scheme.js";
import { sortedScheme } from "./sorted.js";

function isFalsy({ kind, value }: Parameter): boolean {
  if (kind === "number") return /^[-0.]+(e|$)/i.test(value);
  return kind === "boolean" ? value === "false" : value === "" || value === "0";
}

const NODE_AND_JAVA: Dialect = {};
export const PHP: Dialect = {
  leavesOut: isFalsy,
  spell: ({ kind, value }) => (kind === "boolean" ? "1" : value),
  trimsAmpersands: true,
};

function membersOf(body: Uint8Array): Parameter[] {
  try {
    return readJson(body) ?? [];
  } catch {
    return [];
  }
}

export const appid: Scheme = {
  ...sortedScheme({
    appField: "appId",
    signatureFields: ["sign"],
    timeUnit: 1000,
    beforeSecret: "",
    upperCaseHex: true,
    dialects: [NODE_AND_JAVA, PHP],
  }),

  isSignedResponse(body, key, nonce) {
    const members = membersOf(body);
    const find = (wanted: string) => members.find(({ name }) => name === wanted)?.value;
    const pairs = writePairs(sorted(members.filter(({ name }) => name !== "sign")), NODE_AND_JAVA);
    return (
      // Without `code`, the request's own fields would pass for its response.
      find("code") !== undefined &&
      find("nonce") === nonce &&
      members.every(({ kind }) => kind !== "nested") &&
      matches(key, pairs + key.secret, find("sign") ?? "")
    );
  },
};
