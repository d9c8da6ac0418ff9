import { accesskey } from "./accesskey.js";
import { appid } from "./appid.js";
import { header } from "./header.js";
import { rfc9421 } from "./rfc9421.js";
import type { Scheme } from "./scheme.js";

export const SCHEMES = { header, appid, accesskey, rfc9421 };
export type SchemeName = keyof typeof SCHEMES;

export function findScheme(name: SchemeName = "accesskey"): Scheme {
  if (Object.hasOwn(SCHEMES, name)) return SCHEMES[name];
  throw new TypeError(`The scheme is unknown; use one of ${Object.keys(SCHEMES).join(", ")}.`);
}
