// One project on disk, as the command and the language server see it.
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { project } from "../cli/support";
import { codesOf, useServer } from "../lsp/support";

const { start, file } = useServer();

const HARNESS = "check/hand-over.c";
const ORDER = "include/box/order.h";
const order = (name) => `#ifndef PUBLISH\n#define PUBLISH memory_order_${name}\n#endif\n`;

const SOURCES = {
  [HARNESS]: `#include <box/box.h>
struct box box;
//@ thread writer: put(&box, 7);
//@ thread reader: int got = peek(&box);
//@ always: reader.got == EMPTY || reader.got == 7
`,
  "include/box/box.h": `#include <stdatomic.h>
struct box { atomic_int full; int value; };
void put(struct box *box, int value);
int peek(struct box *box);
`,
  [ORDER]: order("relaxed"),
  "src/put.c": `#include <box/box.h>
#include <box/order.h>
void put(struct box *box, int value) {
  box->value = value;
  atomic_store_explicit(&box->full, 1, PUBLISH);
}
`,
  "src/peek.c": `#include <box/box.h>
int peek(struct box *box) { return box->full ? box->value : EMPTY; }
`,
};

const UNITS = ["src/put.c", "src/peek.c"];
const RACE = ["data-race", "forbidden-outcome"];
const config = (more = {}) => ({
  includeDirs: ["include"],
  defines: { EMPTY: -1 },
  sources: UNITS,
  ...more,
});
const commands = (flags = "", units = UNITS) =>
  JSON.stringify(
    units.map((unit) => ({
      directory: ".",
      file: `../${unit}`,
      command: `cc -I../include -DEMPTY=-1 ${flags} -c ../${unit}`,
    })),
  );

/** Writes the files where the server's documents are, and opens the harness. */
async function openProject(files, settings = {}) {
  const folder = mkdtempSync(file("project-"));
  const at = (name) => path.join(folder, name);
  const write = (name, text) => {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), text);
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  const session = await start({ settings: { hints: false, ...settings }, folder });
  const open = (name) => session.open(at(name), readFileSync(at(name), "utf8"));
  return { folder, open, write, harness: open(HARNESS) };
}

const json = JSON.stringify;
const RELEASE = "-DPUBLISH=memory_order_release";
const BUILT = { "build/compile_commands.json": commands() };

test.each([
  { name: "compile_commands.json", files: BUILT, codes: RACE },
  { name: "fenceline.json", files: { "fenceline.json": json(config()) }, codes: RACE },
  {
    name: "flags and settings, from the workspace's folder",
    flags: ["-Iinclude", "-DEMPTY=-1", ...UNITS.flatMap((unit) => ["--link", unit])],
    settings: config({ includeDirs: ["${workspaceFolder}/include"] }),
    codes: RACE,
  },
  {
    name: "a fenceline.json that is named",
    files: {
      "fenceline.json": json(config()),
      "other.json": json(config({ models: ["tso", "sc"] })),
    },
    flags: ["--config", "other.json"],
    settings: { config: "other.json" },
    codes: [],
  },
  {
    name: "a build that is named, and no fenceline.json",
    files: { ...BUILT, "fenceline.json": "{", "release/compile_commands.json": commands(RELEASE) },
    flags: ["--no-config", "--compile-commands", "release"],
    settings: { config: false, compileCommands: "release" },
    codes: [],
  },
  {
    name: "the build turned off",
    files: BUILT,
    flags: ["--no-compile-commands"],
    settings: { compileCommands: false },
    codes: ["unsupported"],
  },
  {
    name: "a model of the project's own, on two cores",
    files: { ...BUILT, "models/own.cat": '"own"\nacyclic po | rf | co | fr' },
    flags: ["--model", "models/own.cat", "-j2"],
    settings: { models: ["models/own.cat"], cores: 2 },
    codes: [],
  },
  {
    name: "a constructor in a source that is only named",
    files: {
      ...BUILT,
      "fenceline.json": json({ sources: [...UNITS, "src/start.c"], models: ["sc"] }),
      "src/start.c": `#include <box/box.h>
extern struct box box;
__attribute__((constructor)) static void start(void) { put(&box, 1); }`,
    },
    codes: ["impossible-invariant"],
  },
])("with $name, the editor and the command agree", async (way) => {
  const files = { ...SOURCES, ...way.files };
  const [report] = project(files).json("check", HARNESS, ...(way.flags ?? [])).files;
  expect([...new Set(report.diagnostics.map(({ code }) => code))]).toEqual(way.codes);

  const { harness, folder } = await openProject(files, { compilerErrors: true, ...way.settings });
  const isChecked = report.runs.length > 0;
  const state = !isChecked ? "invalid" : way.codes.length > 0 ? "fails" : "holds";
  const { models } = await harness.reaches(state);
  expect(models).toHaveLength(report.runs.length);
  const essence = ({ code, range, message }) => [code, range, message.split("\n")[0]];
  expect(harness.diagnostics.map(essence)).toEqual(report.diagnostics.map(essence));
  const inEditor = harness.diagnostics.flatMap(({ relatedInformation = [] }) =>
    relatedInformation.map(({ location: { uri, range } }) => [fileURLToPath(uri), range]),
  );
  expect(inEditor).toEqual(
    report.diagnostics.flatMap(({ related }) =>
      related.map((place) => [path.join(folder, place.path), place.range]),
    ),
  );
});

describe("the editor checks again", () => {
  test("when a linked file, or a header that only it includes, is edited", async () => {
    const files = { ...SOURCES, "build/compile_commands.json": commands() };
    const { harness, open, write } = await openProject(files);
    await harness.reaches("fails");
    write(ORDER, order("release"));
    await harness.reaches("holds");
    const header = open(ORDER).edit(order("relaxed"));
    await harness.reaches("fails");
    await header.notify("didClose");
    await harness.reaches("holds");
    open("src/peek.c").edit(SOURCES["src/peek.c"].replace(": EMPTY", ": 0"));
    await harness.reaches("fails");
    expect(codesOf(harness)).toEqual(["impossible-invariant"]);
  });

  test("when a settings file is made, changed or broken", async () => {
    const { harness, write } = await openProject(SOURCES);
    await harness.status();
    expect(codesOf(harness)).toContain("unsupported");
    write("build/compile_commands.json", commands());
    await harness.reaches("fails");
    write("build/compile_commands.json", commands("-DPUBLISH=memory_order_release"));
    await harness.reaches("holds");
    write("fenceline.json", '{\n  "undefine": ["PUBLISH"]\n}');
    await harness.reaches("invalid");
    const [{ location }] = harness.diagnostics[0].relatedInformation;
    expect(location.uri).toMatch(/fenceline\.json$/);
    expect(location.range.start).toEqual({ line: 1, character: 2 });
    write("fenceline.json", '{ "undefines": ["PUBLISH"] }');
    await harness.reaches("fails");
  });
});

describe("the command", () => {
  test("gives one result from any folder", () => {
    const { at, runWith } = project({ ...SOURCES, "build/compile_commands.json": commands() });
    for (const folder of [".", "check", "include/box"]) {
      const harness = path.relative(at(folder), at(HARNESS));
      const { stdout, status } = runWith({ cwd: at(folder) }, "check", harness);
      expect([status, stdout.match(/(?<=^error\[)[\w-]+/gm)]).toEqual([1, RACE]);
    }
  });

  test("asks which of two definitions is meant, and `sources` answers", () => {
    const files = {
      ...SOURCES,
      "mock/put.c": "#include <box/box.h>\nvoid put(struct box *box, int value) {}\n",
      "build/compile_commands.json": commands("", [...UNITS, "mock/put.c"]),
    };
    const { run } = project(files);
    expect(run("check", HARNESS).stdout).toMatch(/`put` is defined in both .*mock\/put\.c/);
    expect(run("check", HARNESS, "--link", "mock/put.c", "--link", "src/peek.c").status).toBe(0);
  });

  test("leaves out an excluded file, unless it is named", () => {
    const excluding = JSON.stringify(config({ exclude: ["check"] }));
    const passing = { "ok.fence": "int x;\n//@ thread one: x = 1;\n//@ always: x == 1\n" };
    const { run } = project({ ...SOURCES, ...passing, "fenceline.json": excluding });
    expect(run("check", ".").status).toBe(0);
    expect(run("check", HARNESS).status).toBe(1);
  });
});
