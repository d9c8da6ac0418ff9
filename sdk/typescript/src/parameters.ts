import { type Bytes, percentDecode, quoted, splitOnce, toBytes } from "./bytes.js";
import { SaltgateError } from "./error.js";
import { readJson } from "./json.js";
import type { Message } from "./message.js";
import { readMultipart } from "./multipart.js";
import { isScalar, type Parameter, type Parameters, sorted } from "./parameter.js";

const FORM = "application/x-www-form-urlencoded";
const MULTIPART = "multipart/form-data";
// Clients also put a charset's name in Content-Encoding. These keep ASCII as it is.
const PLAIN_ENCODING =
  /^(identity|utf-?8|(us-)?ascii|iso-8859-1|latin1|windows-1252|gbk|gb2312|gb18030|big5|shift_jis|euc-(jp|kr))?$/i;
const MEDIA_TYPE = /^(?:[\w!#$%&'*+.^`|~-]+(?:\/[\w!#$%&'*+.^`|~-]*)?)?$/;

function decode(text: Bytes): Bytes {
  const decoded = percentDecode(text.replaceAll("+", " "));
  if (decoded !== undefined) return decoded;
  throw new SaltgateError("malformed_request", "A percent escape is broken; send '%' as %25.");
}

function readForm(form: Bytes): Parameter[] {
  const pairs = form.split("&").filter(Boolean);
  return pairs.map((pair) => {
    const [name, value] = splitOnce(pair, "=").map(decode);
    return { name, value, kind: "text" };
  });
}

/** Undefined if the body is uncovered. */
function readBody(message: Message, formsOnly: boolean): Parameter[] | undefined {
  const [stated, attributes] = splitOnce(message.header("Content-Type"), ";");
  if (message.body.length === 0) return [];
  const type = stated.trim().toLowerCase();
  if (!MEDIA_TYPE.test(type)) {
    throw new SaltgateError(
      "malformed_request",
      "The Content-Type is broken; send one media type.",
    );
  }
  if (formsOnly && type !== FORM && type !== MULTIPART) return undefined;
  if (message.all("Content-Encoding").some((coding) => !PLAIN_ENCODING.test(coding))) {
    throw new SaltgateError("unsupported_body", "A signed body is encoded; send it uncompressed.");
  }
  const body = toBytes(message.body);
  const opening = /^(?:\xef\xbb\xbf)?[ \t\r\n]*([{[])/.exec(body)?.[1];
  if (type === MULTIPART) return readMultipart(body, attributes);
  if (type === FORM) {
    if (!opening) return readForm(body);
    throw new SaltgateError("ambiguous_request", "JSON is typed as a form; use application/json.");
  }
  const untyped = type === "" || type === "text/plain";
  if (type === "application/json" || type.endsWith("+json") || (untyped && opening === "{")) {
    return readJson(message.body);
  }
  throw new SaltgateError("unsupported_body", "This body cannot be signed; send JSON or a form.");
}

function byName(list: Parameter[]): Map<Bytes, Parameter[]> {
  const groups = new Map(list.map(({ name }): [Bytes, Parameter[]] => [name, []]));
  for (const parameter of list) groups.get(parameter.name)?.push(parameter);
  return groups;
}

/** The query's parameters and the body's, merged. */
export function readParameters(message: Message, formsOnly = false): Parameters {
  const query = byName(readForm(message.query));
  const body = readBody(message, formsOnly);
  for (const [name, [inBody, ...more]] of byName(body ?? [])) {
    const inQuery = query.get(name);
    if (!inQuery) continue;
    if (
      inQuery.length + more.length > 1 ||
      !isScalar(inBody) ||
      inQuery[0].value !== inBody.value
    ) {
      const advice = `${quoted(name)} differs between the query and the body; send it in one place.`;
      throw new SaltgateError("ambiguous_request", advice);
    }
    // The query's copy is text, so the body's may not be read more loosely.
    if (inBody.kind === "boolean") inBody.kind = "text";
    query.delete(name);
  }
  return { list: sorted([...query.values(), body ?? []].flat()), bodyUncovered: !body };
}
