import { type Bytes, splitOnce, toBytes } from "./bytes.js";
import { SaltgateError } from "./error.js";

export interface HttpRequest {
  method?: string;
  /** An absolute URL or a target such as `/api/orders?id=1`, escaped as it is on the wire. */
  url: string;
  /** Values are as in `fetch` and `node:http`: one character for each byte. */
  headers?: Iterable<readonly [string, string]> | Record<string, string | string[] | undefined>;
  body?: string | Uint8Array;
}

/** A request as the schemes read it. */
export class Message {
  readonly method: string;
  readonly url: string;
  readonly path: Bytes;
  readonly query: Bytes;
  readonly headers: [string, Bytes][];
  readonly body: Uint8Array;

  constructor({ method = "GET", url, headers = [], body = "" }: HttpRequest) {
    this.method = method;
    this.url = url;
    const [path, query] = splitOnce(toBytes(url.replace(/^https?:\/\/[^/?]*/i, "")), "?");
    this.path = path || "/";
    this.query = query;
    const entries = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
    this.headers = entries.flatMap(([name, values]) =>
      [values ?? []].flat().map((value): [string, Bytes] => [name, value]),
    );
    this.body = typeof body === "string" ? Buffer.from(body) : body;
  }

  all(name: string): Bytes[] {
    const wanted = name.toLowerCase();
    return this.headers.filter(([each]) => each.toLowerCase() === wanted).map(([, value]) => value);
  }

  /** Empty if it is absent. */
  header(name: string): Bytes {
    const values = this.all(name);
    if (values.length > 1) {
      throw new SaltgateError("ambiguous_request", `${name} is given twice; send it once.`);
    }
    return values[0] ?? "";
  }
}
