import { percentEncode } from "../bytes.js";
import { sortedScheme } from "./sorted.js";

const ENCODERS = [
  ["-_.~", "%20"], // RFC 3986
  ["-_.~", "+"], // Go, Python's quote_plus
  ["-_.*", "+"], // Java, Rust
  ["-_.", "+"], // PHP
  ["-_.~*!'()", "%20"], // encodeURIComponent
  ["-_.~/", "%20"], // Python's quote
  ["-_.*!()", "+"], // C#
  ["", "%20"],
];

export const accesskey = sortedScheme({
  appField: "AccessKeyId",
  channelField: "channelId",
  signatureFields: ["signature", "sign"],
  timeUnit: 1,
  formsOnly: true,
  beforeSecret: "&key=",
  dialects: ENCODERS.map(([bare, space]) => ({
    encode: (bytes) => percentEncode(bytes, bare, space),
  })),
});
