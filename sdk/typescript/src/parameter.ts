import type { Bytes } from "./bytes.js";

export interface Parameter {
  name: Bytes;
  /** Empty for `null`, `nested` and `file`. */
  value: Bytes;
  kind: "text" | "number" | "boolean" | "null" | "nested" | "file";
}

export interface Parameters {
  /** Sorted by name. */
  list: Parameter[];
  bodyUncovered: boolean;
}

export function isScalar({ kind }: Parameter): boolean {
  return kind === "text" || kind === "number" || kind === "boolean";
}

export function sorted(list: Parameter[]): Parameter[] {
  return [...list].sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
}
