import * as fs from "node:fs";
import { describe, expect, test } from "vitest";
import { FENCED, project, UNFENCED } from "./support";

const withComment = (bytes) => (text) =>
  Buffer.concat([Buffer.from("// "), Buffer.from(bytes), Buffer.from(`\n${text}`)]);

describe("fix", () => {
  test("prints the repaired source and leaves the file alone", () => {
    const { at, run } = project({ "a.fence": UNFENCED });
    expect(run("fix", "a.fence")).toMatchObject({ status: 0, stdout: FENCED });
    expect(fs.readFileSync(at("a.fence"), "utf8")).toBe(UNFENCED);
  });

  test("check shows the same edit as a diff, and in SARIF", () => {
    const { run } = project({ "a.fence": UNFENCED });
    expect(run("check", "a.fence").stdout).toContain(" 8 +   sfence();\n 9 |   valid = 1;\n");
    const [{ fixes }] = JSON.parse(run("check", "--format", "sarif", ".").stdout).runs[0].results;
    expect(fixes[0].artifactChanges[0].replacements[0].insertedContent.text).toContain("sfence();");
  });

  test("only an edit that was held to the claims is said to be checked", () => {
    const unclaimed = "int x;\n//@ thread\nvoid t(void) {\n  x = 1;\n  clwb(&x);\n}\n";
    const unreplayable = "long x;\nstruct s {};\n//@ memento\nlong f(struct s *m) { return x; }\n";
    const { run } = project({ "a.fence": UNFENCED, "b.fence": unreplayable, "c.fence": unclaimed });
    const helpOf = (name) => /^help: .*/m.exec(run("check", name).stdout)[0];
    expect(helpOf("a.fence")).toBe("help: Insert sfence() (checked with this edit)");
    expect(helpOf("b.fence")).toMatch(/chkpt.* \(only linted with this edit\)$/);
    expect(helpOf("c.fence")).toBe("help: Insert sfence() (only linted with this edit)");
  });

  test("--tighten removes a fence, and a hint's diff shows the line that it names", () => {
    const doubled = FENCED.replace("  sfence();\n", "  sfence();\n  sfence();\n");
    const { run } = project({ "a.fence": doubled });
    expect(run("fix", "--tighten", "a.fence")).toMatchObject({ status: 0, stdout: FENCED });
    const { stdout } = run("check", "--hints", "a.fence");
    expect(stdout.match(/^ \d - .*/gm)).toEqual([" 8 -   sfence();", " 9 -   sfence();"]);
  });

  test("a clean file passes through", () => {
    const ran = project().runWith({ input: FENCED }, "fix", "-");
    expect(ran).toMatchObject({
      status: 0,
      stdout: FENCED,
      stderr: expect.stringMatching(/nothing to repair/),
    });
  });

  test("prints no source where there is no repair, or no program", () => {
    const { run } = project({
      "wrong.fence": UNFENCED.replace("== 7", "== 8"),
      "x.fence": "int (",
    });
    expect(run("fix", "wrong.fence")).toMatchObject({ status: 1, stdout: "" });
    expect(run("fix", "x.fence")).toMatchObject({ status: 2, stdout: "" });
    expect(run("fix", "gone.fence")).toMatchObject({ status: 2, stdout: "" });
    expect(run("fix", "--write", "-")).toMatchObject({ status: 2, stdout: "" });
  });

  test.each([
    [
      "CRLF after a byte-order mark",
      (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    ],
    ["CR and tabs", (text) => Buffer.from(text.replaceAll("\n", "\r").replaceAll("  ", "\t"))],
    ["UTF-16", (text) => Buffer.from(`\ufeff// 😀\n${text}`, "utf16le")],
    ["Latin-1", withComment([0x63, 0x61, 0x66, 0xe9])],
    ["Shift-JIS", withComment([0x82, 0xcc, 0x95, 0x5c])],
  ])("--write keeps %s", (_name, save) => {
    const { at, run } = project({ "a.fence": save(UNFENCED) });
    expect(run("fix", "--write", "a.fence")).toMatchObject({ status: 0, stdout: "" });
    expect(fs.readFileSync(at("a.fence"))).toEqual(save(FENCED));
  });

  test.skipIf(process.platform === "win32")("--write keeps the mode and the link", () => {
    const { at, run } = project({ "real/a.fence": UNFENCED });
    fs.chmodSync(at("real/a.fence"), 0o750);
    fs.symlinkSync("real/a.fence", at("link.fence"));
    expect(run("fix", "--write", "link.fence").status).toBe(0);
    expect(fs.readlinkSync(at("link.fence"))).toBe("real/a.fence");
    expect(fs.readFileSync(at("real/a.fence"), "utf8")).toBe(FENCED);
    expect(fs.statSync(at("real/a.fence")).mode & 0o777).toBe(0o750);
    expect(fs.readdirSync(at("real"))).toEqual(["a.fence"]);
  });
});

describe("--write, when something happens just before the draft takes the file's place", () => {
  function fixWhile(happening) {
    const hook = `const fs = require("node:fs"); fs.fsyncSync = () => { ${happening} };`;
    const { at, runWith } = project({ "src/a.fence": UNFENCED, "hook.cjs": hook });
    const env = { NODE_OPTIONS: "--require ./hook.cjs" };
    const { status, stderr } = runWith({ env }, "fix", "--write", "src/a.fence");
    expect(fs.readdirSync(at("src"))).toEqual(["a.fence"]);
    return { status, stderr, text: fs.readFileSync(at("src/a.fence"), "utf8") };
  }

  test("refuses if the file has changed", () => {
    expect(fixWhile('fs.appendFileSync("src/a.fence", "// newer");')).toEqual({
      status: 2,
      stderr: expect.stringContaining("it changed while it was being checked"),
      text: `${UNFENCED}// newer`,
    });
  });

  test("leaves the file whole if the disk is full", () => {
    expect(fixWhile('throw Object.assign(new Error(), { code: "ENOSPC" });')).toEqual({
      status: 2,
      stderr: "error: cannot write `src/a.fence`: the disk is full\n",
      text: UNFENCED,
    });
  });

  test.skipIf(process.platform === "win32").each(["SIGINT", "SIGTERM"])(
    "finishes in spite of %s",
    (signal) => {
      expect(fixWhile(`process.kill(process.pid, "${signal}");`).text).toBe(FENCED);
    },
  );
});
