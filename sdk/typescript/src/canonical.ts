// Turns sorted parameters into the text that is signed.
import { type Bytes, quoted, trimEnd } from "./bytes.js";
import { SaltgateError } from "./error.js";
import { isScalar, type Parameter, type Parameters } from "./parameter.js";

/** How one family of clients writes its parameters. */
export interface Dialect {
  leavesOut?(parameter: Parameter): boolean;
  spell?(parameter: Parameter): Bytes;
  encode?(bytes: Bytes): Bytes;
  trimsAmpersands?: boolean;
}

function isSigned(parameter: Parameter, dialect: Dialect): boolean {
  return isScalar(parameter) && !dialect.leavesOut?.(parameter);
}

export function writePairs(list: Parameter[], dialect: Dialect): Bytes {
  const { encode = (bytes) => bytes, spell = ({ value }) => value } = dialect;
  const pairs = list
    .filter((each) => isSigned(each, dialect))
    .map((each) => `${encode(each.name)}=${encode(spell(each))}`)
    .join("&");
  return dialect.trimsAmpersands ? trimEnd(pairs, "&") : pairs;
}

/** Refuses names that would let the text stand for other parameters too. */
export function checkNames(list: Parameter[], dialect: Dialect): void {
  list.forEach((each, index) => {
    if (!dialect.encode && /[&=]/.test(each.name)) {
      const advice = `The name ${quoted(each.name)} holds '&' or '='; rename it.`;
      throw new SaltgateError("ambiguous_request", advice);
    }
    const previous = list[index - 1];
    if (previous?.name === each.name && isSigned(previous, dialect) !== isSigned(each, dialect)) {
      const advice = `${quoted(each.name)} has a signed and an unsigned value; send only the first.`;
      throw new SaltgateError("ambiguous_request", advice);
    }
  });
}

/** Names what could change without changing the text, if anything could. */
export function findUncovered(parameters: Parameters, dialect: Dialect): string | undefined {
  if (parameters.bodyUncovered) return "the body";
  const last = parameters.list.filter((each) => isSigned(each, dialect)).at(-1);
  const found = parameters.list.find((each) => {
    if (each.kind === "nested" || each.kind === "file") return true;
    if (!isSigned(each, dialect)) return each.value !== "";
    if (each === last && dialect.trimsAmpersands && each.value.endsWith("&")) return true;
    const ampersand = each.value.indexOf("&");
    return !dialect.encode && ampersand >= 0 && each.value.includes("=", ampersand);
  });
  return found && quoted(found.name);
}
