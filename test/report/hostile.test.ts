// Whatever the user's names and paths hold, they stay text in every medium.
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { drawingDot } from "../../server/src/report/drawing/dot";
import { drawingHtml } from "../../server/src/report/drawing/html";
import { drawingSvg } from "../../server/src/report/drawing/svg";
import { drawingText } from "../../server/src/report/drawing/text";
import { printable } from "../../server/src/report/escape";
import { herdLog } from "../../server/src/report/herd-log";
import { jsonReport } from "../../server/src/report/json";
import { sarifLog } from "../../server/src/report/sarif";
import { fileText } from "../../server/src/report/text/file";
import { NO_COLOURS } from "../../server/src/report/text/style";
import { createService } from "../../server/src/service";
import { SourceFile } from "../../server/src/source/source-file";
import { DEKKER, UNFENCED } from "../cli/support";

const HOSTILE = '</script><i>"\\\x1b[2J\u202e[a](b){0}&amp;\n';
const OBEYED = /[^\P{Cc}\n]|\u202e/u;
const ALL = { showAll: true };

const source = UNFENCED.replace("clwb(&payload);", `clwb(&payload); // ${HOSTILE.trim()}`);

/** A real report, in which two variables, the thread, the model and the file have been renamed. */
function hostileReport(text = source) {
  const report = createService({}).check({ path: "a.fence", text }, { drawings: true });
  const spelled = JSON.stringify(HOSTILE).slice(1, -1);
  const renamed = JSON.stringify(report).replace(
    /payload|valid|left|save|px86|a\.fence/g,
    () => spelled,
  );
  return JSON.parse(renamed);
}

const hostileDrawing = () => hostileReport().diagnostics[0].drawing;

function textOf(report, text) {
  return fileText(report, { palette: NO_COLOURS, sourceOf: (path) => new SourceFile(path, text) });
}

test("the terminal is sent no control character", () => {
  const report = hostileReport();
  const outputs = [
    textOf(report, source),
    herdLog(report, 0),
    drawingText(hostileDrawing(), ALL, NO_COLOURS),
  ];
  for (const output of outputs) {
    expect(output).not.toMatch(OBEYED);
    expect(output).toContain("\\u{1b}[2J\\u{202e}[a](b){0}&amp;\\u{a}");
  }
});

test("nor is it by JSON, which still gives the text back", () => {
  const report = { ...hostileReport(), path: `${HOSTILE}\x9b` };
  const json = jsonReport.file(report, true);
  expect(json).not.toMatch(OBEYED);
  expect(JSON.parse(json).path).toBe(report.path);
});

test("a repair copies the user's words as they are", () => {
  const place = `a$b["$&"[0] - '$']`;
  const text = `int a$b[2], ok;
//@ thread
void t(void) {
  ${place} = 1; // $1 */ \\\\ $'.
  ok = 1;
}
//@ after crash: ok ==> a$b[0] == 1
`;
  const fixed = createService({}).fix({ path: "a.fence", text });
  const added = fixed.text.split("\n").filter((line) => !text.includes(line));
  expect(added).toEqual([`  clwb(&${place});`, "  sfence();"]);
});

test("a path in `__FILE__` is one string, whatever it holds", () => {
  const path = 'a"\\n; ??/\n.fence';
  const text = "int n;\n//@ thread t: n = sizeof __FILE__;\n//@ observe n\n";
  const { runs } = createService({}).check({ path, text });
  expect(runs[0].outcomes).toEqual([{ n: path.length + 1 }]);
});

test.each([
  ["a crash", hostileDrawing],
  ["a cycle", () => hostileReport(DEKKER).diagnostics[0].drawing],
])("the SVG of %s is well-formed XML, and gains no element", (_name, drawing) => {
  const parser = new SaxesParser();
  const elements = new Set();
  let text = "";
  parser.on("opentag", ({ name }) => elements.add(name));
  parser.on("text", (part) => (text += part));
  parser.write(drawingSvg(drawing(), ALL)).close();
  expect([...elements].sort().join(" ")).toBe("g line path rect style svg text title tspan");
  expect(text).not.toMatch(OBEYED);
  expect(text).toContain(printable(HOSTILE));
});

test("HTML gains no element, and its data comes back whole", () => {
  const drawing = hostileDrawing();
  const html = drawingHtml(drawing, ALL, { script: "", styles: "", digest: () => "" });
  expect(html).not.toContain("<i>");
  expect(html.match(/<\/script>/g)).toHaveLength(2);
  expect(JSON.parse(/id="drawing">(.*?)<\/script>/.exec(html)[1]).drawing).toEqual(drawing);
});

test("dot keeps every name inside its quotes", () => {
  const dot = drawingDot(hostileDrawing(), ALL);
  expect(dot).toContain('<i>\\"\\\\');
  expect(dot.replace(/"([^"\\\n]|\\.)*"/g, "")).not.toMatch(/script|["\\]/);
});

test("SARIF gains no link and no placeholder", () => {
  const [result] = sarifLog([hostileReport()], { version: "1", uriOf: encodeURI }).runs[0].results;
  expect(result.message.text).toContain("\\[a\\](b){{0}}");
});

test.each([
  ["tabs", "\tint\tx = ", "    int    x = "],
  ["wide characters", "/* 表😀 */ int x = ", "/* ____ */ int x = "],
  ["a very long line", `/*${"-".repeat(5000)}*/ int x = `, `…${"-".repeat(29)}*/ int x = `],
])("the underline stays under its place after %s", (_name, before, asShown) => {
  const text = `${before}nowhere;\n//@ thread t: x = 1;\n`;
  const output = textOf(createService({}).check({ path: "a.fence", text }), text);
  expect(output).toContain(`\n   | ${" ".repeat(asShown.length)}^^^^^^^`);
  expect(output.length).toBeLessThan(600);
});
