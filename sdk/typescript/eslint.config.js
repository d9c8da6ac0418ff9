// Also for ../browser, whose undefined names tsc finds.
import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/dist/"] },
  js.configs.recommended,
  ...typescript.configs.recommended,
  { files: ["browser/*.js"], rules: { "no-undef": "off" } },
];
