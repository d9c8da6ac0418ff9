import { quoted, toBytes, trimEnd } from "./bytes.js";
import { SaltgateError } from "./error.js";
import type { Parameter } from "./parameter.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[\w.+-]+/g;

function broken(): SaltgateError {
  return new SaltgateError("malformed_request", "The body is not JSON; send one value, in UTF-8.");
}

function unescaped(token: string): string {
  const text: string = JSON.parse(token);
  if (/\p{Surrogate}/u.test(text)) throw broken();
  return toBytes(text);
}

function valueOf(token: string): Omit<Parameter, "name"> {
  if (token.startsWith('"')) return { kind: "text", value: unescaped(token) };
  if (token === "{" || token === "[") return { kind: "nested", value: "" };
  if (token === "null") return { kind: "null", value: "" };
  return { kind: token === "true" || token === "false" ? "boolean" : "number", value: token };
}

/** The top-level members, numbers as they were written. Undefined if it is no object. */
export function readJson(body: Uint8Array): Parameter[] | undefined {
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(body);
    JSON.parse(text);
  } catch {
    throw broken();
  }
  if (!text.trimStart().startsWith("{")) return undefined;

  const members = new Map<string, Parameter>();
  let depth = 0;
  let name: string | undefined;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "}" || token === "]") {
      depth--;
    } else if (depth === 1 && name === undefined) {
      name = unescaped(token);
    } else if (name !== undefined) {
      if (members.has(name)) {
        throw new SaltgateError(
          "ambiguous_request",
          `${quoted(name)} is given twice; send it once.`,
        );
      }
      members.set(name, { name, ...valueOf(token) });
      name = undefined;
    }
    if (token === "{" || token === "[") depth++;
  }
  return [...members.values()];
}

/** Respells a decimal as Java prints a double, on its text, so that the value cannot change. */
export function javaNumber(number: string): string {
  const parts = /^(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d{1,9}))?$/i.exec(number);
  if (!parts || !/[.e]/i.test(number)) return number;
  const [, sign, whole, fraction = "", stated = "0"] = parts;
  const first = (whole + fraction).search(/[1-9]/);
  if (first < 0) return `${sign}0.0`;
  const digits = trimEnd((whole + fraction).slice(first), "0");
  const power = Number(stated) + whole.length - 1 - first;
  if (power < -3 || power >= 7) return `${sign}${digits[0]}.${digits.slice(1) || "0"}E${power}`;
  if (power < 0) return `${sign}0.${"0".repeat(-power - 1)}${digits}`;
  const point = power + 1;
  return `${sign}${digits.slice(0, point).padEnd(point, "0")}.${digits.slice(point) || "0"}`;
}
