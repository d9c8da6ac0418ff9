import { type Bytes, percentDecode, toBytes } from "../bytes.js";
import { checkNames, type Dialect, findUncovered, writePairs } from "../canonical.js";
import { digest, matches } from "../digest.js";
import { SaltgateError } from "../error.js";
import { javaNumber } from "../json.js";
import type { Message } from "../message.js";
import type { Parameters } from "../parameter.js";
import { readParameters } from "../parameters.js";
import { required, type Route, type Scheme } from "./scheme.js";

const PLAIN: Dialect = { leavesOut: ({ value }) => value === "" };
const JAVA: Dialect = {
  ...PLAIN,
  spell: ({ kind, value }) => (kind === "number" ? javaNumber(value) : value),
};

function covered(message: Message, route: Route): Parameters {
  const parameters = route.withParams
    ? readParameters(message)
    : { list: [], bodyUncovered: false };
  checkNames(parameters.list, PLAIN);
  return parameters;
}

/** A pattern with a wildcard is no template. */
function defaultPath(message: Message, { pathTemplate = "" }: Route): Bytes {
  return /^[^*?]+$/.test(pathTemplate) ? toBytes(pathTemplate) : message.path;
}

/** Text that can be decoded again could stand for two paths. */
function isDecodedForm(path: Bytes, sent: Bytes): boolean {
  return path === percentDecode(sent) && (percentDecode(path) ?? path) === path;
}

export const header: Scheme = {
  time: { unit: 1, ahead: 60_000, behind: 30 * 60_000 },
  defaultAlgorithm: (route) => (route.withParams ? "sm3" : "sha256"),
  usesAppAlgorithm: false,

  sign(message, signing) {
    const { key, app, now } = signing;
    const pairs = writePairs(covered(message, signing).list, PLAIN);
    const path = defaultPath(message, signing);
    return {
      url: message.url,
      headers: [
        ["Sign-appCode", app],
        ["Sign-time", String(now)],
        ["Sign-path", path],
        ["Sign-sign", digest(key, pairs + app + key.secret + path + now)],
      ],
    };
  },

  read(message, route) {
    const names = ["Sign-appCode", "Sign-time", "Sign-sign"];
    const values = names.map((name) => message.header(name));
    const usual = defaultPath(message, route);
    const path = message.header("Sign-path") || usual;
    const parameters = covered(message, route);
    const [app, time, signature] = names.map((name, index) => required(name, values[index]));
    return {
      app,
      time,
      signature,
      checkScope() {
        if (path !== usual && path !== message.path && !isDecodedForm(path, message.path)) {
          const advice = "Sign-path is another path; send the request's own, or its template.";
          throw new SaltgateError("path_mismatch", advice);
        }
      },
      match(key) {
        for (const dialect of [PLAIN, JAVA]) {
          const start = writePairs(parameters.list, dialect) + app + key.secret;
          if (matches(key, start + path + time, signature)) {
            return { uncovered: findUncovered(parameters, dialect) };
          }
          if (route.withParams && matches(key, start + time, signature)) {
            return { uncovered: "the path" };
          }
        }
        return undefined;
      },
    };
  },
};
