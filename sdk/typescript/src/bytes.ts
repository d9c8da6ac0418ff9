/** Bytes, one to a character: they sort in byte order, and GBK survives. */
export type Bytes = string;

export function toBytes(data: string | Uint8Array): Bytes {
  return Buffer.from(data).toString("latin1");
}

export function toText(bytes: Bytes): string {
  return Buffer.from(bytes, "latin1").toString();
}

/** For messages: short, and on one line. */
export function quoted(bytes: Bytes): string {
  return JSON.stringify(toText(bytes.slice(0, 60)));
}

export function trimEnd(text: string, letter: string): string {
  let end = text.length;
  while (text[end - 1] === letter) end--;
  return text.slice(0, end);
}

export function splitOnce(text: string, separator: string): [string, string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + separator.length)];
}

/** Undefined if an escape is broken. */
export function percentDecode(bytes: Bytes): Bytes | undefined {
  if (/%(?![0-9a-f]{2})/i.test(bytes)) return undefined;
  return bytes.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** RFC 3986 by default. */
export function percentEncode(bytes: Bytes, bare = "-_.~", space = "%20"): string {
  return bytes.replace(/[^A-Za-z0-9]/g, (byte) => {
    if (byte === " ") return space;
    if (bare.includes(byte)) return byte;
    return "%" + byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  });
}
