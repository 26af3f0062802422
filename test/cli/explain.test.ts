import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { Session } from "../support/lsp-session.mjs";
import { DEKKER, DIST, FENCED, litmus, project, UNFENCED } from "./support";

test("text shows where power fails and what is lost", () => {
  const { status, stdout } = project({ "a.fence": UNFENCED }).run("explain", "a.fence");
  expect(status).toBe(0);
  expect(stdout).toContain("line 6: write payload = 7 [lost]");
  expect(stdout).toMatch(/line 8: write valid = 1 \[persisted\]\n +=+ power fails after line 8/);
});

test.each([
  ["svg", /^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"[^]*<\/svg>\n$/],
  ["dot", /^digraph [^]*\}\n$/],
  ["html", /^<!doctype html>[^]*<\/html>\n$/],
])("%s is one whole document", (format, frame) => {
  const { stdout } = project({ "a.fence": DEKKER }).run("explain", "--format", format, "a.fence");
  expect(stdout).toMatch(frame);
  expect(stdout).toContain("read right = 0");
});

test("the page's policy admits its own script and style sheet", () => {
  const { stdout } = project({ "a.fence": DEKKER }).run("explain", "--format", "html", "a.fence");
  for (const element of ["script", "style"]) {
    const [, body] = new RegExp(`<${element}>([^]*?)</${element}>`).exec(stdout);
    const digest = createHash("sha256").update(body).digest("base64");
    expect(stdout).toContain(`${element}-src 'sha256-${digest}'`);
  }
});

test("--line picks among the findings and examples", () => {
  const { run } = project({ "a.fence": `${DEKKER}//@ allowed: a.saw == 1 && b.saw == 1\n` });
  expect(run("explain", "a.fence").stdout).toContain("read right = 0");
  expect(run("explain", "--line", "6", "a.fence").stdout).toContain("read right = 1");
  const { status, stderr } = run("explain", "--line", "1", "a.fence");
  expect(status).toBe(1);
  expect(stderr).toMatch(/try --line with one of .*6/);
});

test("a litmus test shows an execution that meets its condition", () => {
  expect(project({ "t.litmus": litmus("T") }).run("explain", "t.litmus").stdout).toContain(
    "read b = 0",
  );
});

test("with nothing to draw it prints no document", () => {
  const { run } = project({ "a.fence": FENCED });
  expect(run("explain", "--format", "svg", "a.fence")).toMatchObject({ status: 1, stdout: "" });
  expect(run("explain", "gone.fence")).toMatchObject({ status: 2, stdout: "" });
});

test("`lsp --stdio` is the language server", async ({ onTestFinished }) => {
  const session = await Session.start([`${DIST}/cli.js`, "lsp", "--stdio"]);
  onTestFinished(() => void session.process.kill());
  const document = session.open(project().at("a.fence"), UNFENCED);
  await document.reaches("fails");
  expect(document.diagnostics[0].code).toBe("missing-persist-fence");
});
