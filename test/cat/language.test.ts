import { describe, expect, test } from "vitest";
import { builtInCatModel } from "../../server/src/models/cat";
import { Refusal } from "../../server/src/source/diagnostic";
import { textOf } from "../../server/src/source/source-file";
import { candidates } from "../naive/enumerate";
import { C11, forRandomPrograms } from "../naive/families";
import { c11 } from "../naive/targets";
import { executionOf, load, read, storeBuffering, write } from "./support";

const ALL = "po | rf | co | fr";

describe("many spellings of sequential consistency", () => {
  const spellings = {
    "a title and comments": `C "mine" (* a (* nested *) one *) // more\r# more\r\nacyclic ${ALL}`,
    closures: `let r = ${ALL} irreflexive r; r* irreflexive r?; r+`,
    "a star before a negated check": `let r = ${ALL} let s = r; r* ~empty _ irreflexive s`,
    "inverse and difference": "acyclic po | rf | co | (rf^-1; co) \\ id",
    "let rec": `let rec r = ${ALL} | r; r empty r & id`,
    "mutual recursion": `let step = ${ALL} let rec odd = step | even; step and even = odd; step
      irreflexive odd | even`,
    "a recursive set": `let step = ${ALL} let rec Safe = ~range([~Safe]; step) empty ~Safe`,
    functions: `let either(a, b) = a | b let twice f = fun x -> f (f x) let same _ = po
      acyclic twice (fun r -> either(r, same())) (let a, b = rf, co in a | b | fr)`,
    procedures: `procedure ordered(a, b) = let both = a | b acyclic both end
      call ordered(po, rf | co | fr) as all`,
    variants: `if "fast" || variant "loose" empty _ else let r = po end
      acyclic r | (if not "fast" && not "loose" then rf | co | fr else 0)`,
    try: "acyclic (try SYNC with po) | (try rf with 0) | co | fr",
    "products and complements": `empty (${ALL})+ \\ ~id & _ * _ empty domain(rf) \\ W`,
    "the library": `include "cos-opt.cat" include "filters.cat" include "fences.cat"
      show po, missing  unshow po  show rf as reads  acyclic po | WR(rf) | noid(co | fr)`,
    "a choice of co": `include "cross.cat" with co from generate_cos(co0) acyclic ${ALL}`,
    "a choice of directions": `with d from orientations(po) empty po \\ d acyclic d | rf | co | fr`,
    "one of our models": 'include "sc.cat"',
  };

  test.each(Object.entries(spellings))("%s", (_, text) => {
    const [model, sc] = [load(text), builtInCatModel("sc")!];
    const verdicts = new Set<boolean>();
    forRandomPrograms(C11, 4, (program) => {
      for (const { execution } of candidates(program, c11, 100)) {
        verdicts.add(sc.allows(execution));
        expect(model.allows(execution)).toBe(sc.allows(execution));
      }
    });
    expect(verdicts.size).toBe(2);
  });
});

test("operators bind as in herd7", () => {
  const same = (a: string, b: string) =>
    load(`empty (${a}) \\ (${b}) empty (${b}) \\ (${a})`).allows(storeBuffering());
  expect(same("po | fr; po", "po | (fr; po)")).toBe(true);
  expect(same("po; fr \\ po; fr", "po; (fr \\ po); fr")).toBe(true);
  expect(same("po \\ po & fr", "po")).toBe(true);
  expect(same("po \\ po \\ po", "0")).toBe(true);
  expect(same("po & W * R", "po")).toBe(true);
  expect(same("po", "fr")).toBe(false);
});

test("a linearisation is a total order that extends its base", () => {
  const model = load(`with order from linearisations(M, po | co)
    let earlier = [W]; order & loc
    empty rf \\ singlestep(earlier)`);
  const threads = [
    [write("x"), read("y")],
    [write("y"), read("x")],
  ];
  expect(model.allows(executionOf(threads, [0, 0]))).toBe(false);
  expect(model.allows(executionOf(threads, [0, 1]))).toBe(true);
  expect(model.allows(executionOf(threads, [1, 1]))).toBe(true);
});

test("flags and undefined behaviour forbid nothing", () => {
  const model = load(`flag ~empty fr as stale  flag ~empty rmw as updates
    undefined_unless acyclic ${ALL} as weak  assert empty po`);
  const execution = storeBuffering();
  expect(model.allows(execution)).toBe(true);
  expect(model.flags(execution)).toEqual(["stale", "weak", "assert empty po"]);
  expect(model.undefinedBehaviour(execution)?.axiom).toBe("weak");
});

test("a file is looked for beside the one that includes it, and read once", () => {
  const model = load('include "parts/a.cat" include "./parts/b.cat" acyclic order', {
    "models/parts/a.cat": 'include "b.cat" let order = order | co | fr',
    "models/parts/b.cat": "let order = po | rf",
  });
  expect(model.files).toEqual(["models/my.cat", "models/parts/a.cat", "models/parts/b.cat"]);
  expect(model.allows(storeBuffering())).toBe(false);
});

test("a user's file hides ours of the same name, but can include it", () => {
  const allows = (sc: string) =>
    load('include "sc.cat"', { "models/sc.cat": sc }).allows(storeBuffering());
  expect(allows("acyclic po")).toBe(true);
  expect(allows('include "sc.cat"')).toBe(false);
});

describe("an error is placed and explained when the model is loaded", () => {
  const doubling = "let twice f = fun x -> f (f x)";
  test.each([
    ["acyclic po | rfee", "syntax", "rfee", "unknown name `rfee`; did you mean `rfe`?"],
    ["let unused(r) = r; nothing", "syntax", "nothing", "unknown name"],
    ["procedure unused() = empty nothing end", "syntax", "nothing", "unknown name"],
    ["let r = po\nacylic r", "syntax", "acylic", "did you mean `acyclic`"],
    ['"t" acylic po', "syntax", "acylic", "did you mean `acyclic`"],
    ['INCLUDE "sc.cat"', "syntax", "INCLUDE", "did you mean `include`"],
    ["LET r = po", "syntax", "LET", "did you mean `let`"],
    ["Mine\nACYCLIC po", "syntax", "ACYCLIC", "did you mean `acyclic`"],
    ["show po\nEMPTY rf", "syntax", "EMPTY", "did you mean `empty`"],
    ["acylic po | rf", "syntax", "acylic", "did you mean `acyclic`"],
    ["acyclic W; po", "syntax", "W", "expected a relation, found a set; `\\[S\\]`"],
    ["acyclic po | R", "syntax", "R", "expected a relation"],
    ["acyclic [po]", "syntax", "po", "expected a set, found a relation"],
    ["acyclic po rf", "syntax", "rf", "expected an operator"],
    ["acyclic fencerel", "syntax", "fencerel", "found a function"],
    ["acyclic fencerel(po)", "syntax", "fencerel(po)", "expected a set"],
    ["let f(a, b) = a acyclic f(po)", "syntax", "po", "expected 2 values, found 1"],
    ["call po(rf)", "syntax", "po", "expected a procedure"],
    ["acyclic (po | rf", "syntax", "", "expected `\\)`, found the end of the file"],
    ["acyclic po $", "syntax", "$", "no meaning"],
    ["acyclic po (* oops", "syntax", "(*", "never closed"],
    ['include "cos.cat', "syntax", '"', "never closed"],
    ['include "lost.cat"', "syntax", '"lost.cat"', "cannot read `lost.cat`"],
    ['include "my.cat"', "syntax", '"my.cat"', "includes itself"],
    ['let X = po include "filters.cat"', "syntax", 'include "filters.cat"', "expected a set"],
    ["acyclic iico_data", "unsupported", "iico_data", "herd7's `iico_data`"],
    ["enum Kinds = 'a", "unsupported", "enum", "`enum`"],
    ["let f s = match s with", "unsupported", "match", "`match`"],
    ["let rec f r = f r", "unsupported", "f", "only sets and relations"],
    ["let rec r = po \\ r", "unsupported", "po \\ r", "no least solution"],
    ["with r from po", "unsupported", "po", "takes only"],
    [`acyclic ${"(".repeat(5000)}po`, "unsupported", "(", "100 deep"],
    ["let f x = x x acyclic f f", "unsupported", undefined, "limits"],
    [
      `${doubling} acyclic twice twice twice twice twice (fun r -> r) po`,
      "unsupported",
      undefined,
      "limits",
    ],
    [`acyclic po${"?".repeat(50_000)}`, "unsupported", undefined, "limits"],
  ])("case %#", (text, code, place, message) => {
    const error = (() => {
      try {
        return load(text);
      } catch (thrown) {
        return thrown;
      }
    })();
    expect(error).toBeInstanceOf(Refusal);
    const { diagnostic } = error as Refusal;
    expect(diagnostic).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(diagnostic.span.file.path).toBe("models/my.cat");
    if (place !== undefined) expect(textOf(diagnostic.span)).toBe(place);
  });
});
