import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { describe, expect, test } from "vitest";
import { SUPPORTED_KEYWORDS } from "../server/src/syntax/annotations/keywords";

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));
const { grammars } = readJson("package.json").contributes;

/** Stands in for the editor's C grammar, whose comments start at the line's indentation. */
const C_GRAMMAR = {
  scopeName: "source.c",
  patterns: [
    { match: "\\s*//.*", name: "comment.line.c" },
    { begin: "\\s*/\\*", end: "\\*/", name: "comment.block.c" },
    { begin: '"', end: '"', name: "string.quoted.c" },
    { match: "\\bint\\b", name: "storage.type.c" },
  ],
};

const wasm = readFileSync(
  createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm"),
);

/** Loads the grammars as the manifest tells the editor to. */
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  async loadGrammar(scope) {
    const grammar = grammars.find(({ scopeName }) => scopeName === scope);
    return grammar ? readJson(grammar.path) : scope === "source.c" ? C_GRAMMAR : null;
  },
  getInjections: (scope) =>
    grammars.filter(({ injectTo }) => injectTo?.includes(scope)).map(({ scopeName }) => scopeName),
});

/** The innermost scope at the start of `needle`. */
async function scopeOf(language, text, needle) {
  const grammar = await registry.loadGrammar(language);
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    const column = line.indexOf(needle);
    if (column >= 0) return tokens.find((token) => token.endIndex > column).scopes.at(-1);
    state = ruleStack;
  }
  throw new Error(`the text has no ${needle}`);
}

function highlights(language, rows) {
  test.each(rows)("in %j, %s is %s", async (text, needle, scope) => {
    expect(await scopeOf(language, text, needle)).toMatch(new RegExp(`^${scope}`));
  });
}

describe.each(["source.fence", "source.c"])("annotations in %s", (language) => {
  test("every keyword is known", async () => {
    for (const keyword of SUPPORTED_KEYWORDS) {
      const scope = await scopeOf(language, `  //@ ${keyword}`, keyword);
      expect(scope, keyword).toBe("keyword.control.annotation.fence");
    }
  });

  highlights(language, [
    ["//@ model px86, rdma-tso", "rdma-tso", "support.constant.model"],
    ["//@ thread a on 2: push(1);", "a on", "entity.name.function.thread"],
    ["//@ thread on 2", "on", "keyword.control"],
    ["//@ thread a: store(&x, 1, release);", "release", "constant.language.order"],
    ["//@ always: x ==> model", "==>", "keyword.operator.logical"],
    ["//@ always: x ==> model", "model", "variable"],
    ["//@ robust // always", "always", "comment"],
    ["//@ robust\nint x;", "int", "storage.type.c"],
    ["/*@ model tso\n  * always: x == 1 */ int y;", "always", "keyword.control"],
    ["/*@ model tso\n  * always: x == 1 */ int y;", "int", "storage.type.c"],
    ["/*@ requires x > 0; */", "requires", "comment"],
    ["//@{ thread", "thread", "comment"],
    ["// see //@ model", "model", "comment"],
    ['char *s = "//@ model";', "model", "string"],
  ]);
});

describe("snippets", () => {
  highlights("source.fence", [
    ["load(&x, acquire);", "acquire", "constant.language.order"],
    ["// acquire", "acquire", "comment"],
  ]);
});

describe("assembly", () => {
  highlights("source.asm.fenceline", [
    ["##@ model px86", "model", "keyword.control.annotation"],
    ["#@ after crash: x == 1", "after", "keyword.control.annotation"],
    [";@ thread", "thread", "keyword.control.annotation"],
    ["  //@ thread", "thread", "keyword.control.annotation"],
    ["# thread", "thread", "comment"],
    ["publish:", "publish", "entity.name.function.label"],
    ["x: .long 0", ".long", "storage.type.directive"],
    ["  movl $1, x(%rip)", "movl", "keyword.control.instruction"],
    ["  movl $1, x(%rip)", "%rip", "variable.language.register"],
    ["  mov w0, #1 // one", "#1", "constant.numeric"],
    ["  mov w0, #1 // one", "one", "comment"],
  ]);
});

describe("litmus tests", () => {
  const arm = readFileSync("samples/flag-on-arm.litmus", "utf8");
  const c = "C t\n{}\nP0(int *x) {\n  if (*x) { f(1); }\n  g(2);\n}\nexists (x=1)";
  test.each([
    [arm, "AArch64", "storage.type.architecture"],
    [arm, "releases", "comment"],
    [arm, "0:X2", "variable.language.register"],
    [arm, "P1", "entity.name.function.thread"],
    [arm, "LDR W0", "keyword.control.instruction"],
    [arm, "exists", "keyword.control.condition"],
    [arm, "/\\", "keyword.operator.logical"],
    [c, "g(2)", "entity.name.function"],
    [c, "exists", "keyword.control.condition"],
  ])("token %# has its scope", async (text, needle, scope) => {
    expect(await scopeOf("source.litmus", text, needle)).toContain(scope);
  });
});

describe("models", () => {
  highlights("source.cat", [
    ["let rec hb = (po | sw)+", "hb", "entity.name.function"],
    ["acyclic po-loc | com as coherence", "acyclic", "keyword.control.check"],
    ["acyclic po-loc | com as coherence", "po-loc", "support.function"],
    ["acyclic po-loc | com as coherence", "coherence", "entity.name.type.axiom"],
    ["let a = [W]; rf^-1", "W", "support.class.set"],
    ["(* a (* b *) let *) empty x", "let", "comment"],
    ["(* a (* b *) let *) empty x", "empty", "keyword"],
  ]);
});
