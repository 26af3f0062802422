import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** A stage imports only from those before it. See docs/architecture.md. */
const STAGES = [
  "source",
  "syntax",
  "program",
  "execution",
  "models",
  "project",
  "explore",
  "checks",
  "repair",
  "history",
  "insights",
  "report",
  "assist",
];

const forbid = (files, patterns) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns }] },
});

const stageRules = STAGES.map((stage, index) => {
  const later = [...STAGES.slice(index + 1), "service", "cli", "lsp"];
  return forbid(
    [`server/src/${stage}/**`],
    [
      { regex: `^(\\.\\./)+(${later.join("|")})(/|$)`, message: `${stage}/ comes before that.` },
      { regex: "^(node:|vscode)", message: "Only cli/ and lsp/ touch files or the protocol." },
    ],
  );
});

export default tseslint.config(
  { ignores: ["dist", "**/node_modules", "**/.vscode-test"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.{ts,tsx}"], extends: [tseslint.configs.recommended] },
  {
    files: ["server/src/**/*.{ts,tsx}", "client/**/*.{ts,tsx}"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  ...stageRules,
  forbid(
    ["client/src/**"],
    [
      {
        regex: "server/src/(?!lsp/protocol$|report/types$)",
        message: "The client knows the server through the protocol's types alone.",
      },
    ],
  ),
);
