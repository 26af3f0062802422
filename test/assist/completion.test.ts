import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commentsOf } from "../../server/src/assist/context";
import { MODEL_NAMES } from "../../server/src/models/built-in";
import { createService } from "../../server/src/service";
import { SourceFile } from "../../server/src/source/source-file";
import { SUPPORTED_KEYWORDS } from "../../server/src/syntax/annotations/keywords";
import { readAnnotations } from "../../server/src/syntax/annotations/read";
import { at, expand } from "./support";

const PROGRAM = `#define LIMIT 4
struct node { int value; struct node *next; union { int a, b; }; };
struct node *head, pool[LIMIT];
int count;
int size(void) { return count; }
//@ thread
void reader(int unused) { int seen = count; { int inner; } }
//@ thread writer: int old = size();
`;

describe("keywords", () => {
  test.each([
    ["a.fence", "//@ ‸"],
    ["a.c", "int x; //@‸\r\nint y;"],
    ["a.cpp", "/*@ model tso\n    ‸\n*/"],
    ["a.c", "/*@ thread a: f();\n    forb‸ */"],
    ["a.c", "/*@ ‸"],
    ["a.s", "  movl $1, x(%rip)\n#@ ‸"],
    ["a.asm", ";@ th‸"],
  ])("are all offered in %s at %j", (name, text) => {
    const firstWords = at(text, name).labels("keyword");
    for (const keyword of SUPPORTED_KEYWORDS) {
      expect(
        firstWords.some((label) => label.startsWith(keyword)),
        keyword,
      ).toBe(true);
    }
  });

  test("replace all that was typed of them, and bring their template only to a bare line", () => {
    expect(at("//@ after c‸").labels()).toEqual(["after crash"]);
    expect(at("//@ after c‸").choose("after crash")).toBe("//@ after crash: ${1:condition}");
    expect(at("//@‸").choose("robust")).toBe("//@ robust");
    expect(at("//@ robust ‸").labels()).toEqual(["robust library"]);
    expect(at("//@ al‸lowed: x == 1").choose("always")).toBe("//@ always: x == 1");
  });

  test("every template is well formed, or asks for more", () => {
    for (const { label, snippet, continues } of at("//@ ‸").completions()) {
      const text = `//@ ${expand(snippet)}`;
      const next = continues ? at(`${text}‸`).completions()[0] : undefined;
      const ending = next?.continues
        ? `${next.snippet}${at(`${text}${next.snippet}‸`).labels()[0]}`
        : "";
      const source = new SourceFile("a.c", text + (ending || (next?.label ?? "")));
      const { annotations, diagnostics } = readAnnotations(commentsOf(source));
      expect([annotations.length, diagnostics], label).toEqual([1, []]);
    }
  });

  test.each([
    ["a.c", "/** @‸ */"],
    ["a.c", "/** @par‸ */"],
    ["a.c", "// mail@‸"],
    ["a.c", 'char *s = "//@ ‸";'],
    ["a.c", "int count; void f(void) { cou‸ }"],
    ["a.s", "  mov‸"],
    ["a.fence", "// cou‸"],
    ["a.fence", "//@ always: x // the ‸"],
    ["a.litmus", "//@ ‸"],
  ])("nothing is offered in %s at %j", (name, text) => {
    expect(at(text, name).labels()).toEqual([]);
  });
});

describe("arguments", () => {
  test("models, less those that are named already", () => {
    expect(at("//@ model ‸").labels().toSorted()).toEqual(MODEL_NAMES.toSorted());
    expect(at("//@ model tso, ‸").labels()).not.toContain("tso");
    expect(at("//@ model sc, rdma-‸").choose("rdma-sc")).toBe("//@ model sc, rdma-sc");
    expect(at("//@ model ./mine.‸").labels()).toEqual([]);
  });

  test("the codes that can be ignored", () => {
    expect(at("//@ ignore ‸").labels()).toContain("data-race");
    expect(at("//@ ignore ‸").labels()).not.toContain("incomplete");
    expect(at("//@ ignore data-race: ‸").labels()).toEqual([]);
  });

  test.each([
    ["//@ always: ‸", ["reader", "writer", "head", "pool", "count", "size", "LIMIT"]],
    ["//@ always: reader.‸", ["unused", "seen"]],
    ["//@ modl tso\n//@ observe writer.‸", ["old"]],
    ["//@ after crash: pool[count + 1].next->‸", ["value", "next", "a", "b"]],
    ["/*@ forbidden: count == 1 &&\n  head->‸ */", ["value", "next", "a", "b"]],
    ["//@ transient node.‸", ["value", "next", "a", "b"]],
    ["//@ always: nobody.‸", []],
    ["//@ cacheline count, ‸", ["head", "pool", "count"]],
    ["//@ memtype ‸", ["wb", "wt", "wc", "uc"]],
    ["//@ cost ‸", ["size", "reader"]],
    ["//@ cost size: ‸", ["cas", "flush", "fence", "tx", "load", "store"]],
    ["//@ implements queue.‸", ["enqueue", "dequeue", "sync"]],
    ["//@ unroll ‸", []],
  ])("%j", (annotation, labels) => {
    for (const name of ["a.fence", "a.c", "a.cpp"]) {
      expect(at(PROGRAM + annotation, name).labels(), name).toEqual(labels);
    }
  });

  test("a thread's statements have intrinsics only where the file has", () => {
    const text = `${PROGRAM}//@ thread other: int mine = 1; m‸`;
    expect(at(text).labels()).toEqual(expect.arrayContaining(["size", "mfence"]));
    expect(at(text, "a.c").labels("intrinsic")).toEqual([]);
  });

  test("the labels and registers of assembly", () => {
    const text = ".data\nx: .long 0\n.text\n#@ thread\nreader:\n  movl x(%rip), %eax\n  ret\n";
    expect(at(`${text}#@ always: ‸`, "a.s").labels()).toEqual(["reader", "x"]);
    expect(at(`${text}#@ always: reader.‸`, "a.s").labels()).toEqual(["eax", "rax"]);
  });
});

describe("the code of a .fence file", () => {
  const body = (code) =>
    at(`${PROGRAM}void f(struct node *given) {\n  int local = 1;\n  ${code}\n}\n`);

  test("has locals, globals, intrinsics and orders, in that order", () => {
    const labels = body("l‸").labels();
    const places = ["local", "count", "load", "acquire"].map((label) => labels.indexOf(label));
    expect(places[0]).toBe(0);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
    expect(body("given->‸").labels()).toEqual(["value", "next", "a", "b"]);
  });

  test("an intrinsic brings its parameters, unless it has them or is the user's own", () => {
    expect(body("sto‸").choose("store")).toContain("store(&${1:x}, ${2:value}, ${3:order})\n");
    expect(body("flu‸(&count);").choose("clwb")).toContain("clwb(&count);");
    expect(at("void put(int v) {}\nvoid f(void) { p‸ }").labels("intrinsic")).not.toContain("put");
  });
});

describe("snippets", () => {
  const LIBRARY = "int x;\nvoid put(int v) { x = v; }\nint take(void) { return x; }\n";
  const snippetsOf = (language) =>
    Object.entries(JSON.parse(readFileSync(`snippets/${language}.json`, "utf8")));

  test.each(["fence", "c", "litmus"])("those for %s can be checked as they are", (language) => {
    for (const [name, { body, isFileTemplate }] of snippetsOf(language)) {
      const code = expand(body.join("\n"));
      const placed = code.startsWith("//@") ? code : `//@ thread\nvoid f(void) {\n${code}\n}`;
      const text = isFileTemplate ? code : `${LIBRARY.replace("x;", "x = 1;")}${placed}`;
      const report = createService().check({ path: `a.${language}`, text });
      const codes = report.diagnostics.filter((d) => d.severity === "error").map((d) => d.code);
      // The library races on purpose: it is what the harness is there to find.
      expect(codes, name).toEqual(name.includes("two threads") ? ["data-race"] : []);
      if (isFileTemplate) expect(report.runs[0].executions, name).toBeGreaterThan(0);
    }
  });

  test("the walkthrough's example has the fault that its page speaks of", () => {
    const text = readFileSync("media/walkthrough/example.fence", "utf8");
    const [fault, ...others] = createService().check({ path: "a.fence", text }).diagnostics;
    expect([fault.code, others]).toEqual(["missing-flush", []]);
    expect(text.split("\n")[fault.range.start.line]).toContain("price = 250");
  });
});
