// As strict as the gateway: what two parsers could read differently is refused.
import { type Bytes, splitOnce } from "./bytes.js";
import { SaltgateError } from "./error.js";
import type { Parameter } from "./parameter.js";

const ATTRIBUTE =
  /^[ \t]*([\w!#$%&'*+.^`|~-]+)=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|(?!')([^";, \t]*))[ \t]*(?:;|$)/;
const HEADER = /^([\w!#$%&'*+.^`|~-]+):([^\r\n\0]*)$/;
const BLANK = /^[ \t\r\n]*$/;

function need(condition: unknown, cause: string): asserts condition {
  if (!condition) {
    const message = `The multipart body cannot be read: ${cause}. Let an HTTP library build it.`;
    throw new SaltgateError("malformed_request", message);
  }
}

function readAttributes(text: Bytes): Map<string, Bytes> {
  const attributes = new Map<string, Bytes>();
  while (!BLANK.test(text)) {
    const found = ATTRIBUTE.exec(text);
    need(found && !attributes.has(found[1].toLowerCase()), "an attribute is broken or repeated");
    attributes.set(found[1].toLowerCase(), found[2] ?? found[3]);
    text = text.slice(found[0].length);
  }
  return attributes;
}

function readBoundary(text: Bytes): Bytes {
  const attributes = readAttributes(text);
  const boundary = attributes.get("boundary") ?? "";
  attributes.delete("boundary");
  need(
    /^[^\\]{1,70}$/.test(boundary) && !/boundary/i.test([...attributes].join()),
    "the Content-Type does not give exactly one usable boundary",
  );
  return boundary;
}

/** Such as `size` or `modification-date`, in which no parser can find a name. */
function isRemark(name: string, value: Bytes): boolean {
  return !name.includes("name") && !/[;=\\]/.test(value);
}

function readPart(part: Bytes): Parameter {
  need(part.startsWith("\r\n") && part.endsWith("\r\n"), "a boundary is not on a line of its own");
  const text = part.slice(2, -2);
  need(text.includes("\r\n\r\n"), "a part's headers do not end");
  const [head, value] = splitOnce(text, "\r\n\r\n");
  const headers = new Map<string, Bytes>();
  for (const line of head.split("\r\n")) {
    const found = HEADER.exec(line);
    need(found && !headers.has(found[1].toLowerCase()), "a header is broken, folded or repeated");
    headers.set(found[1].toLowerCase(), found[2]);
  }

  const [disposition, rest] = splitOnce(headers.get("content-disposition") ?? "", ";");
  need(/^[ \t]*form-data[ \t]*$/i.test(disposition), "a part is not form-data");
  const attributes = readAttributes(rest);
  const known = [...attributes].every(
    ([key, text]) =>
      /^(name|filename\*?)$/.test(key) ||
      (isRemark(key, text) && (key === "size" || attributes.has("filename"))),
  );
  const name = attributes.get("name");
  need(known && name !== undefined && !name.includes("\\"), "a part has no plain name");
  const file = attributes.get("filename");
  if (file !== undefined || attributes.has("filename*")) {
    need(file || (file === "" && value === ""), "a file part has no plain file name");
    return { name, value: "", kind: "file" };
  }
  const encoding = headers.get("content-transfer-encoding") ?? "binary";
  need(/^[ \t]*(binary|[78]bit)[ \t]*$/i.test(encoding), "a text part has a transfer encoding");
  return { name, value, kind: "text" };
}

export function readMultipart(body: Bytes, typeAttributes: Bytes): Parameter[] {
  const [before, ...parts] = body.split(`--${readBoundary(typeAttributes)}`);
  need(BLANK.test(before), "it does not start with its boundary");
  need(/^--[ \t\r\n]*$/.test(parts.pop() ?? ""), "it does not end with its closing boundary");
  return parts.map(readPart);
}
