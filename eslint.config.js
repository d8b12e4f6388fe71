import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** What each folder of src/ may import. A change flows one way, from cli/ down to model/. */
const MAY_IMPORT = {
  model: [],
  sys: ["model"],
  svn: ["model", "sys"],
  config: ["model", "sys"],
  waa: ["config", "model", "sys"],
  scan: ["waa", "config", "model", "sys"],
  repo: ["svn", "config", "model", "sys"],
  restore: ["scan", "waa", "config", "model", "sys"],
  sync: ["restore", "repo", "scan", "waa", "config", "svn", "sys", "model"],
  history: ["sync", "restore", "repo", "scan", "waa", "config", "svn", "sys", "model"],
  cli: ["history", "sync", "restore", "repo", "scan", "waa", "config", "svn", "sys", "model"],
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
