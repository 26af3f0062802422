import { describe, expect, test, vi } from "vitest";
import { asserting, entry, messagesOf, reportOf, serviceOver, settingsOf } from "./support";

const COMMANDS = "/p/build/compile_commands.json";
const flagsOf = (flags, more = {}) =>
  settingsOf({ [COMMANDS]: [entry("../a.c", flags)], ...more }, "/p/a.c");

describe("a command", () => {
  test.each([
    ["-DA -D B=2 -DC=", { A: "1", B: "2", C: "" }],
    [String.raw`-DS=\"a\ b\" '-DT="c d"' "-DU=\"e\\n\""`, { S: '"a b"', T: '"c d"', U: '"e\\n"' }],
    ["'-DF(x)=x==1'", { "F(x)": "x==1" }],
    ["-DA=1 -UA -DB=1 -DB=2 -UC -DC", { B: "2", C: "1" }],
    ["-Wp,-DA=1,-DB --define-macro=C -Xclang -DE", { A: "1", B: "1", C: "1", E: "1" }],
    ["-MF -Da.d -Xlinker -Db -o a.o", {}],
    ["--target=aarch64-linux-gnu", { __aarch64__: "1" }],
    ["-mclwb -mrtm -mno-rtm -mtune=znver3", { __CLWB__: "1" }],
    ["-mno-clwb -march=cascadelake -mno-cx16", { __CLFLUSHOPT__: "1" }],
    ["-march=native -march=x86-64 -std=c++11", {}],
    ["-std=c17 -std=gnu99", { __STDC_VERSION__: "199901L" }],
  ])("with %s defines %o", (flags, defines) => {
    expect(flagsOf(flags).defines).toEqual(defines);
  });

  test("has its folders in the compiler's order, from its directory", () => {
    expect(
      flagsOf("-idirafter last -isystem /opt/x -I../inc -I 'a b' -iquote q -I../inc/"),
    ).toMatchObject({
      includeDirs: ["/p/inc", "/p/build/a b", "/opt/x", "/p/build/last"],
      quoteDirs: ["/p/build/q"],
    });
  });

  test("may be a list, which is not unquoted", () => {
    const commands = [
      { directory: "/p", file: "a.c", arguments: ["cc", '-DS="a b"', "-I", "x y"] },
    ];
    expect(settingsOf({ [COMMANDS]: commands }, "/p/a.c")).toMatchObject({
      defines: { S: '"a b"' },
      includeDirs: ["/p/x y"],
    });
  });

  test("may be for Windows", () => {
    const command = String.raw`C:\vs\cl.exe /DS=\"x\" /I"..\my inc" -IC:\lib /c ..\a.c`;
    const commands = [
      entry("c:/p/b.c", "-DOTHER"),
      { directory: "C:\\p\\build", file: "..\\a.c", command },
    ];
    expect(settingsOf({ "c:/p/compile_commands.json": commands }, "c:\\p\\a.c")).toMatchObject({
      defines: { S: '"x"' },
      includeDirs: ["c:/p/my inc", "c:/lib"],
    });
  });

  test("reads response files, and those in them", () => {
    const more = { "/p/build/a.rsp": "-DA\n'-DB=1 + 1' @b.rsp", "/p/build/b.rsp": "-Ix" };
    expect(flagsOf("@a.rsp -UA", more)).toMatchObject({
      defines: { B: "1 + 1" },
      includeDirs: ["/p/build/x"],
    });
  });

  test("reaches the preprocessor", () => {
    const files = {
      [COMMANDS]: [
        entry("../a.c", "-DA=1 -U__linux__ -include config.h -include far.h -I../inc -iquote ../q"),
      ],
      "/p/build/config.h": "#define B 2",
      "/p/inc/far.h": "#define C 3",
      "/p/inc/both.h": "#define FAR 1",
      "/p/q/both.h": "#define NEAR 1",
      "/p/a.c": asserting(
        "A + B + C + FAR + NEAR == 8",
        '#include <both.h>\n#include "both.h"\n#ifdef __linux__\n#error\n#endif',
      ),
    };
    expect(messagesOf(files, "/p/a.c")).toEqual([]);
  });

  test("picks the flush that the build would have", () => {
    const text = `//@ model px86
      #include <immintrin.h>
      #ifdef __CLWB__
      #define FLUSH _mm_clwb
      #else
      #define FLUSH _mm_clflush
      #endif
      int data, valid;
      //@ thread one: data = 1; FLUSH(&data); valid = 1;
      //@ after crash: valid ==> data`;
    const codesWith = (flags) =>
      reportOf({ [COMMANDS]: [entry("../a.c", flags)], "/p/a.c": text }, "/p/a.c", {
        advice: false,
      }).diagnostics.map(({ code }) => code);
    expect(codesWith("-march=haswell")).toEqual([]);
    expect(codesWith("-march=sapphirerapids")).toEqual(["missing-persist-fence"]);
  });

  test("for a release build does not turn assertions off", () => {
    const files = { [COMMANDS]: [entry("../a.c", "-O2 -DNDEBUG")], "/p/a.c": asserting("0") };
    expect(messagesOf(files, "/p/a.c")).toEqual(["assertion: the assertion `0` can fail"]);
  });

  test.each(["-m32", "-funsigned-char", "-fshort-enums"])(
    "with %s is refused, unless that is waived",
    (flag) => {
      const files = { [COMMANDS]: [entry("../a.c", flag)], "/p/a.c": asserting("1") };
      expect(messagesOf(files, "/p/a.c")).toEqual([
        expect.stringMatching(`^unsupported: .*\`${flag}\``),
      ]);
      expect(
        messagesOf({ ...files, "/p/fenceline.json": { ignoredFlags: [flag] } }, "/p/a.c"),
      ).toEqual([]);
    },
  );
});

describe("the entry", () => {
  const names = ["src/ring.c", "src/list.c", "src/deep/map.c", "tests/all.cpp", "tests/old.c"];
  const files = { [COMMANDS]: names.map((name) => entry(`/p/${name}`, `-DFROM=${name}`)) };

  test.each([
    ["src/list.c", "src/list.c"],
    ["src/list.h", "src/list.c"],
    ["include/map.h", "src/deep/map.c"],
    ["src/deep/harness.c", "src/deep/map.c"],
    ["tests/harness.fence", "tests/old.c"],
    ["tests/harness.cc", "tests/all.cpp"],
  ])("for %s is that of %s", (path, from) => {
    expect(settingsOf(files, `/p/${path}`).defines).toEqual({ FROM: from });
  });

  test("is found in a project that has moved", () => {
    const moved = ["a/main.c", "b/main.c"].map((name) => entry(`/old/${name}`, `-DFROM=${name}`));
    expect(settingsOf({ [COMMANDS]: moved }, "/p/b/main.c").defines).toEqual({ FROM: "b/main.c" });
  });
});

describe("the file", () => {
  const at = (path) => ({ [path]: [entry("/p/src/a.c", `-DFROM=${path}`)] });
  const far = at("/p/build/compile_commands.json");

  test("is the nearest, unless one is named or none is wanted", () => {
    const files = {
      ...far,
      ...at("/p/src/compile_commands.json"),
      ...at("/out/compile_commands.json"),
    };
    const from = (settings, more = {}) =>
      settingsOf({ ...files, ...more }, "/p/src/a.c", settings).defines.FROM;
    expect(from({})).toBe("/p/src/compile_commands.json");
    expect(from({ compileCommands: "/out" })).toBe("/out/compile_commands.json");
    expect(from({}, { "/p/fenceline.json": { compileCommands: "build" } })).toBe(COMMANDS);
    expect(from({ compileCommands: false })).toBeUndefined();
  });

  test("is found above the working folder, and paths stay relative", () => {
    const files = {
      "../build/compile_commands.json": [entry("../src/a.c", "-I../inc -include ../src/first.h")],
      "../inc/n.h": "#define N M",
      "first.h": "#define M 1",
      "a.c": asserting("N", "#include <n.h>"),
    };
    expect(reportOf(files, "a.c", {}, { workingFolder: "/p/src" })).toMatchObject({
      diagnostics: [],
      dependencies: ["../build/compile_commands.json", "first.h", "../inc/n.h"],
    });
  });

  test.each([
    ['[\n{"file": "a.c"\n"command": "cc"}]', ":3: expected `,`"],
    ['[\n{"file": "a.c", "command": "cc"},\n{"file": "b.c"}]', ":3: an entry needs"],
    ["{}", ":1: expected a list"],
    ["", ":1: the file is empty"],
    [[entry("../a.c", "'-DA -DB")], ":2: a quote in this command is never closed"],
    [[entry("../a.c", "@gone")], ":2: cannot read the response file `/p/build/gone`"],
    [[entry("../a.c", "@loop")], ":2: its response files name each other"],
    ["[".repeat(200_000), ":1: this JSON is nested too deeply"],
  ])("has its error %# named", (content, message) => {
    const files = { [COMMANDS]: content, "/p/build/loop": "@loop @loop", "/p/a.c": asserting("1") };
    expect(messagesOf(files, "/p/a.c")).toEqual([expect.stringContaining(COMMANDS + message)]);
  });

  test("that is there but cannot be read is an error", () => {
    const stampOf = (path) => (path === COMMANDS ? "1" : undefined);
    expect(messagesOf({ "/p/a.c": asserting("1") }, "/p/a.c", {}, { stampOf })).toEqual([
      `syntax: cannot read the settings in \`${COMMANDS}\``,
    ]);
  });

  test("is parsed once for each text, and read once for each stamp", () => {
    let text = JSON.stringify([entry("../a.c", "-DN=1")]);
    let stamp = undefined;
    const readFile = vi.fn((path) => (path === COMMANDS ? text : undefined));
    const service = serviceOver(
      {},
      { readFile, stampOf: (path) => (path === COMMANDS ? stamp : undefined) },
    );
    const n = (path) => service.settingsFor({ path, text: "" }).defines.N;
    const reads = () => readFile.mock.calls.filter(([path]) => path === COMMANDS).length;
    const parse = vi.spyOn(JSON, "parse");
    expect([n("/p/a.c"), n("/p/b.c"), parse.mock.calls.length, reads()]).toEqual(["1", "1", 1, 2]);
    [text, stamp] = [text.replace("N=1", "N=2"), "new"];
    expect([n("/p/a.c"), n("/p/b.c"), parse.mock.calls.length, reads()]).toEqual(["2", "2", 2, 3]);
    parse.mockRestore();
  });
});
