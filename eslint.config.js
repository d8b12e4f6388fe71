import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** What each folder of src/ may import. A change flows one way, from cli/ down to model/. */
const BASE = ["config", "sys", "model"];
const WORKING_COPY = ["restore", "repo", "scan", "waa", "svn", ...BASE];
const SYNC = ["sync", "working-copy", ...WORKING_COPY];
const MAY_IMPORT = {
  model: [],
  sys: ["model"],
  svn: ["sys", "model"],
  config: ["sys", "model"],
  waa: BASE,
  scan: ["waa", ...BASE],
  repo: ["svn", ...BASE],
  restore: ["scan", "waa", ...BASE],
  "working-copy": WORKING_COPY,
  sync: ["working-copy", ...WORKING_COPY],
  history: SYNC,
  export: ["history", ...SYNC],
  upkeep: ["export", "history", ...SYNC],
  automatic: ["upkeep", ...SYNC],
  cli: ["automatic", "upkeep", "export", "history", ...SYNC],
};

function importRules([folder, allowed]) {
  const forbidden = Object.keys(MAY_IMPORT).filter(
    (other) => other !== folder && !allowed.includes(other),
  );
  const patterns = [
    ...forbidden.map((other) => ({
      regex: `^(\\.\\./)+${other}/`,
      message: `${folder}/ lies below ${other}/.`,
    })),
    ...(["sys", "svn"].includes(folder)
      ? []
      : [
          {
            regex: "^koffi$|/sys/ffi\\.ts$",
            message: "Only sys/ and svn/ see koffi or a pointer.",
          },
        ]),
  ];
  const printing = ["stdout", "stderr", "exit"].map((property) => ({
    object: "process",
    property,
    message: "Only cli/ prints or exits.",
  }));
  return {
    files: [`src/${folder}/**`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-properties": folder === "cli" ? "off" : ["error", ...printing],
    },
  };
}

export default defineConfig(
  { ignores: ["dist", ".cache", ".tap"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      "no-control-regex": "off",
      // Prettier leaves comments as they are.
      "max-len": [
        "error",
        {
          code: 100,
          ignoreStrings: true,
          ignoreTemplateLiterals: true,
          ignoreRegExpLiterals: true,
        },
      ],
    },
  },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "no-console": "error",
      // A C function is typed by its caller alone.
      "@typescript-eslint/no-unnecessary-type-parameters": "off",
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": "off",
      "@typescript-eslint/no-meaningless-void-operator": "off",
    },
  },
  Object.entries(MAY_IMPORT).map(importRules),
);
