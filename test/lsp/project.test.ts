// The editor and the command, under the same fenceline.json and compile_commands.json.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { DIST } from "../cli/support";
import { codesOf, useServer } from "./support";

const { file, start } = useServer();

const SOURCES = {
  "include/wait.h":
    "#include <immintrin.h>\n#if CAREFUL\n#define WAIT() _mm_sfence()\n#else\n#define WAIT()\n#endif\n",
  "src/store.c": `#include <wait.h>
void persist(int *place) {
  _mm_clwb(place);
  WAIT();
}
`,
  "src/main.c": `int price, valid;
void persist(int *place);

//@ thread
void publish(void) {
  price = 250;
  persist(&price);
  valid = 1;
}

//@ after crash: valid == 1 ==> price == 250
`,
};

/** A folder with the sources in it, and `main.c` open. */
async function openProject(name, settings = {}) {
  const at = (relative) => file(path.join(name, relative));
  const write = (relative, content) => {
    mkdirSync(path.dirname(at(relative)), { recursive: true });
    writeFileSync(at(relative), typeof content === "string" ? content : JSON.stringify(content));
  };
  for (const [relative, text] of Object.entries(SOURCES)) write(relative, text);
  const session = await start({ settings: { hints: false, compilerErrors: true, ...settings } });
  const document = session.open(at("src/main.c"), SOURCES["src/main.c"]);

  /** Waits for `state`, and holds the editor's findings and models equal to the command's. */
  async function agreesOn(state, ...flags) {
    const { models } = await document.reaches(state);
    const args = [path.join(DIST, "cli.js"), "check", "--format=json", ...flags, at("src/main.c")];
    const [report] = JSON.parse(spawnSync(process.execPath, args).stdout.toString()).files;
    const essence = ({ code, range, message }) => [code, range, message.split("\n")[0]];
    expect(document.diagnostics.map(essence)).toEqual(report.diagnostics.map(essence));
    expect(models).toEqual(report.runs.map(({ model }) => model));
  }
  return { at, write, session, document, agreesOn };
}

const CONFIG = { includeDirs: ["include"], sources: ["src/store.c"] };

test("both follow fenceline.json, as it appears, changes and breaks", async () => {
  const { write, document, agreesOn } = await openProject("config");
  await agreesOn("invalid");
  write("fenceline.json", { ...CONFIG, models: ["px86", "pex86"] });
  await agreesOn("fails");
  expect(codesOf(document)).toEqual(["missing-persist-fence"]);
  write("fenceline.json", {
    ...CONFIG,
    overrides: [{ files: ["src/*.c"], defines: { CAREFUL: 1 } }],
  });
  await agreesOn("holds");
  write("fenceline.json", { ...CONFIG, modles: [] });
  await agreesOn("invalid");
});

test("both take each unit's own flags from compile_commands.json", async () => {
  const { at, write, agreesOn } = await openProject("commands");
  const build = (flags) =>
    write("build/compile_commands.json", [
      { directory: at("build"), file: "../src/main.c", command: "cc -c ../src/main.c" },
      { directory: at("build"), file: "../src/store.c", command: `cc ${flags} -c ../src/store.c` },
    ]);
  build("-I../include");
  await agreesOn("fails");
  build("-I../include -DCAREFUL");
  await agreesOn("holds");
  rmSync(at("build"), { recursive: true });
  await agreesOn("invalid");
});

test("a setting overrides the project, as a flag does", async () => {
  const { write, agreesOn } = await openProject("flags", { defines: { CAREFUL: "1" } });
  write("fenceline.json", { ...CONFIG, defines: { CAREFUL: 0 } });
  await agreesOn("holds", "-DCAREFUL=1");
});

test("an unsaved edit to another unit, or to its header, checks the file again", async () => {
  const { at, write, session, document } = await openProject("edits");
  write("fenceline.json", CONFIG);
  await document.reaches("fails");
  const open = (name) => session.open(at(name), readFileSync(at(name), "utf8"));
  const header = open("include/wait.h");
  header.edit(`#define CAREFUL 1\n${header.text}`);
  await document.reaches("holds");
  const unit = open("src/store.c");
  unit.edit(unit.text.replace("WAIT();", ""));
  await document.reaches("fails");
});

test("an error in the project's settings is not taken for a compiler's", async () => {
  const { write, document } = await openProject("broken", { compilerErrors: false });
  write("fenceline.json", { ...CONFIG, modles: [] });
  await document.status(({ details }) => details.some((line) => line.includes("modles")));
  expect(document.diagnostics[0].message).toContain("unknown key `modles`");
});
