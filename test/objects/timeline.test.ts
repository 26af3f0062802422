import { expect, test } from "vitest";
import { drawingSvg } from "../../server/src/report/drawing/svg";
import { drawingText } from "../../server/src/report/drawing/text";
import { check } from "../support/check";

const [{ drawing }] = check(
  `int cell;
//@ implements register.write
void set(int v) { cell = v; }
//@ implements register.read
int get_cell(void) { return cell; }
//@ thread a: set(1);
//@ durably linearizable`,
  { drawings: true, repair: false },
).diagnostics;

const plain = new Proxy({}, { get: () => (text) => text });

test("as text, the crash lies between the calls, and all events can be shown", () => {
  const text = drawingText(drawing, { showAll: true }, plain);
  expect(text).toMatch(/\[1\] set\(1\)\s+=+ power fails =+\s+\[✗\] get_cell\(\) → 0/);
  expect(text).toContain("cannot be placed: the specification would have it return 1.");
  expect(text).toContain("line 3: write to `cell` = 1 [lost]");
});

test("as SVG, the call at fault is marked, and the user's text stays text", () => {
  const hostile = structuredClone(drawing);
  hostile.timeline.calls[0].text = "<script>";
  hostile.timeline.lanes[0] = "<script>";
  const svg = drawingSvg(hostile, { showAll: false });
  expect(svg).toMatch(/class="call culprit"[^]*get_cell\(\) → 0/);
  expect(svg).toContain("power fails");
  expect(svg).not.toContain("<script>");
});
