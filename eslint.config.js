import js from "@eslint/js";
import { includeIgnoreFile } from "eslint/config";
import globals from "globals";
import { fileURLToPath } from "node:url";

const listIn = (name) => includeIgnoreFile(fileURLToPath(new URL(name, import.meta.url)));

export default [
  listIn(".gitignore"),
  listIn(".prettierignore"),
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "one-var": ["error", "never"], "no-nested-ternary": "error", "prefer-const": "error" },
  },
];
