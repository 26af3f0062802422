import { readFileSync } from "node:fs";
import Ajv from "ajv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createService } from "../../server/src/service";
import { textAt } from "../support/check";
import { asserting, entry, messagesOf, reportOf, serviceOver, settingsOf } from "./support";

const CONFIG = "/p/fenceline.json";
const FULL = {
  $schema: "node_modules/fenceline/schemas/fenceline.schema.json",
  includeDirs: ["include"],
  defines: { N: 2, "F(x)": "x" },
  undefines: ["__linux__"],
  forcedIncludes: ["first.h"],
  sources: ["lib.c"],
  compileCommands: false,
  ignoredFlags: ["-m32"],
  models: ["tso", "mine.cat"],
  unroll: 3,
  timeoutSeconds: 1.5,
  symmetry: true,
  exclude: ["vendor"],
  overrides: [{ files: ["slow/**"], timeoutSeconds: 60 }],
};

test("each key has its effect, with paths from the file's folder", () => {
  const named = { "/p/lib.c": "", "/p/first.h": "", "/p/mine.cat": "" };
  expect(settingsOf({ [CONFIG]: FULL, ...named }, "/p/src/a.c")).toEqual({
    config: CONFIG,
    includeDirs: ["/p/include"],
    quoteDirs: [],
    defines: { N: "2", "F(x)": "x" },
    undefines: ["__linux__"],
    forcedIncludes: ["/p/first.h"],
    sources: ["/p/lib.c"],
    models: ["tso", "/p/mine.cat"],
    unroll: 3,
    timeoutSeconds: 1.5,
    symmetry: true,
  });
});

test("comments, trailing commas, a byte-order mark and large numbers are read", () => {
  const text = '\ufeff// ours\r\n{ "defines": { "N": 18446744073709551615, }, }';
  expect(settingsOf({ [CONFIG]: text }, "/p/a.c").defines).toEqual({ N: "18446744073709551615" });
});

describe("precedence", () => {
  test("is settings, overrides, the file, then the build", () => {
    const files = {
      "/p/compile_commands.json": [entry("/p/t/a.c", "-DA=0 -DB=0 -DC=0 -DD=0 -DE -I/build")],
      [CONFIG]: {
        defines: { B: 1, C: 1, D: 1 },
        undefines: ["E"],
        includeDirs: ["/file"],
        overrides: [
          { files: ["t"], defines: { C: 2, D: 2 }, includeDirs: ["/override"] },
          { files: ["other"], defines: { A: 9 } },
        ],
      },
    };
    const { defines, includeDirs } = settingsOf(files, "/p/t/a.c", {
      defines: { D: "3" },
      includeDirs: ["/flag"],
    });
    expect(defines).toEqual({ A: "0", B: "1", C: "2", D: "3" });
    expect(includeDirs).toEqual(["/flag", "/override", "/file", "/build"]);
  });

  test("puts a file's annotations between the settings and the project", () => {
    const run = (line, settings = {}) => {
      const text = `${line}\nint x;\n//@ thread a: for (int i = 0; i < 3; i++) x++;`;
      const files = { [CONFIG]: { models: ["tso"], unroll: 2 }, "/p/a.fence": text };
      const [{ model, complete }] = reportOf(files, "/p/a.fence", settings).runs;
      return [model, complete];
    };
    const own = "//@ model sc\n//@ unroll 3";
    expect(run("")).toEqual(["tso", false]);
    expect(run(own)).toEqual(["sc", true]);
    expect(run(own, { models: ["ra"], unroll: 1 })).toEqual(["ra", false]);
  });

  test("puts the project's time limit before the caller's default", () => {
    const limit = (config, settings) =>
      settingsOf({ [CONFIG]: config }, "/p/a.c", settings).timeoutSeconds;
    expect(limit({}, { defaultTimeoutSeconds: 30 })).toBe(30);
    expect(limit({ timeoutSeconds: 5 }, { defaultTimeoutSeconds: 30 })).toBe(5);
    expect(limit({ timeoutSeconds: 5 }, { timeoutSeconds: 7 })).toBe(7);
  });

  test("takes only the nearest file, or the one that is named", () => {
    const files = {
      [CONFIG]: { unroll: 1, symmetry: true },
      "/p/t/fenceline.json": { unroll: 2 },
      "/ci.json": { unroll: 3 },
    };
    expect(settingsOf(files, "/p/t/a.c")).toMatchObject({ unroll: 2, symmetry: undefined });
    expect(settingsOf(files, "/p/t/a.c", { config: "/ci.json" }).unroll).toBe(3);
    expect(settingsOf(files, "/p/t/a.c", { config: false }).unroll).toBeUndefined();
  });
});

test("a project's model is not used for a file that it cannot judge", () => {
  const modelsOf = (path, text, models) =>
    reportOf({ [CONFIG]: { models }, [path]: text }, path).runs.map(({ model }) => model);
  const crash = "int x, y;\n//@ thread a: x = 1; y = 1;\n//@ after crash: y ==> x";
  expect(modelsOf("/p/a.fence", crash, ["rc11"])).toEqual(["px86"]);
  expect(modelsOf("/p/a.fence", crash, ["rc11", "parmv8"])).toEqual(["parmv8"]);
  const litmus = "X86_64 a\n{ }\n P0 ;\n movq $1,(a) ;\nexists (a=1)\n";
  expect(modelsOf("/p/a.litmus", litmus, ["armv8", "pso"])).toEqual(["pso"]);
});

test.each([
  ["vendor", "vendor/x/a.fence", true],
  ["vendor/", "vendored/a.fence", false],
  ["./*.fence", "a.fence", true],
  ["*.fence", "t/a.fence", false],
  ["**/*-broken.*", "a-broken.fence", true],
  ["t/**/?.fence", "t/u/v/a.fence", true],
  ["*a".repeat(40) + "b", "a".repeat(200) + ".fence", false],
])("the pattern %s on %s", (pattern, path, isExcluded) => {
  const service = serviceOver({ [CONFIG]: { exclude: [pattern] } });
  expect(service.isAnnotated({ path: `/p/${path}`, text: "" })).toBe(!isExcluded);
});

describe("an error", () => {
  test.each([
    ['"includeDir": []', '"includeDir"', "unknown key `includeDir`; did you mean `includeDirs`?"],
    ['"timeout": 3', '"timeout"', "unknown key `timeout`; did you mean `timeoutSeconds`?"],
    ['"models": ["tso", "rc1"]', '"rc1"', "unknown model `rc1`; did you mean `rc11`?"],
    ['"models": "tso"', '"tso"', "`models` must be a list, in `[ ]`"],
    ['"unroll": 0', "0", "`unroll` must be a whole number from 1"],
    ['"unroll": 1, "unroll": 2', '"unroll"', "`unroll` is given twice"],
    ['"sources": [1]', "1", "each of `sources` must be a string that is not empty"],
    ['"sources": ["gone.c"]', '"gone.c"', "cannot read the source `/p/gone.c`"],
    ['"forcedIncludes": ["gone.h"]', '"gone.h"', "cannot read the header `/p/gone.h`"],
    ['"models": ["gone.cat"]', '"gone.cat"', "cannot read the model `/p/gone.cat`"],
    [
      '"compileCommands": "out"',
      '"out"',
      "cannot read the settings in `/p/out/compile_commands.json`",
    ],
    ['"defines": { "1x": 1 }', '"1x"', "`1x` is not a macro's name"],
    ['"overrides": [{}]', "{}", "an override needs `files`"],
    ['"unroll" 2', "2", "expected `:`"],
  ])("in %s is shown at its place, and stops the check", (line, at, message) => {
    const text = `{\n${line}\n}`;
    const { runs, diagnostics } = reportOf({ [CONFIG]: text, "/p/a.c": asserting("1") }, "/p/a.c");
    expect(runs).toEqual([]);
    expect(diagnostics).toMatchObject([
      { code: "syntax", message: `${CONFIG}:2: ${message}`, related: [{ path: CONFIG }] },
    ]);
    expect(textAt(text, diagnostics[0].related[0])).toBe(at);
  });

  test("is one of several, and the file can be checked by itself", () => {
    expect(messagesOf({ [CONFIG]: '{ "unrol": 1, "symmetry": 1 }' }, CONFIG)).toHaveLength(2);
  });

  test("is all that damage to either file gives", () => {
    const samples = {
      [CONFIG]: { ...FULL, compileCommands: "." },
      "/p/compile_commands.json": [entry("/p/a.c", "-DA='b c' -I x")],
    };
    const damage = fc.tuple(
      fc.constantFrom(...Object.keys(samples)),
      fc.nat(),
      fc.nat(9),
      fc.constantFrom(..."{}[]\",:'\\@/0", "null", ""),
    );
    const survives = ([path, offset, length, inserted]) => {
      const text = JSON.stringify(samples[path]);
      const at = offset % text.length;
      const files = {
        ...samples,
        "/p/lib.c": "",
        [path]: text.slice(0, at) + inserted + text.slice(at + length),
      };
      const { diagnostics } = serviceOver(files).parse({ path: "/p/a.c", text: "" });
      return diagnostics.every(({ code }) => code === "syntax");
    };
    fc.assert(fc.property(damage, survives), { seed: 9, numRuns: 300 });
  });
});

test("the schema and the reader agree", () => {
  const schema = JSON.parse(readFileSync("schemas/fenceline.schema.json", "utf8"));
  const isValid = new Ajv({ strict: false }).compile(schema);
  expect(Object.keys(schema.properties)).toEqual(Object.keys(FULL));
  const values = [...Object.values(FULL), 0, "", null, [""], ["wra"], { N: true }];
  for (const key of [...Object.keys(FULL), "files", "other"]) {
    for (const value of values) {
      for (const config of [{ [key]: value }, { overrides: [{ files: [], [key]: value }] }]) {
        const isRead = messagesOf({ [CONFIG]: JSON.stringify(config) }, CONFIG).length === 0;
        expect([config, isRead]).toEqual([config, isValid(config)]);
      }
    }
  }
  const listed = /the models are (.*), or/.exec(
    messagesOf({ [CONFIG]: '{"models":["?????"]}' }, CONFIG)[0],
  );
  expect(schema.definitions.models.items.anyOf[0].enum).toEqual(listed?.[1].split(", "));
});

describe("a host that knows nothing of projects", () => {
  const document = { path: "src/a.c", text: asserting("N", '#include "n.h"') };
  const header = "#define N 1";

  test.each([
    [
      "throws for other files",
      (path) => (path === "src/n.h" ? header : readFileSync(`/absent/${path}`, "utf8")),
    ],
    ["has one text for all", () => header],
  ])("and %s still works", (_, readFile) => {
    expect(createService({ readFile }).check(document)).toMatchObject({
      diagnostics: [],
      dependencies: ["src/n.h"],
    });
  });
});

test("a hover follows a change of settings", () => {
  const files = { [CONFIG]: { defines: { N: 41 } } };
  const service = serviceOver(files);
  const document = {
    path: "/p/a.fence",
    text: "int x = N;\n//@ thread\nvoid a(void) { int r = x; }",
  };
  const hover = () => JSON.stringify(service.hover(document, { line: 2, character: 23 }));
  expect(hover()).toContain("41");
  files[CONFIG] = { defines: { N: 57 } };
  expect(hover()).toContain("57");
});
