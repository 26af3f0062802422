import type { Tightened } from "../repair/tighten/tighten";
import { applyEdits } from "../source/edit";
import { fileReport, fixReport, type Checked } from "./build";
import type { FixResult, TextEdit } from "./types";
import { rangeOf, SourceFile } from "../source/source-file";

/** `checked` is the text after `repair`, or else the original. */
export function tightenedResult(
  original: string,
  repair: FixResult,
  checked: Checked,
  { fix, isCut, obstacle }: Tightened,
): FixResult {
  if (!fix) {
    if ((!isCut && !obstacle) || repair.kind === "repaired") return repair;
    const reason = obstacle ?? "time ran out before anything could be tightened";
    return { kind: "unrepaired", reason, report: fileReport(checked, false) };
  }
  const text = applyEdits(checked.source.text, fix.edits);
  if (repair.kind !== "repaired") return { kind: "repaired", text, fix: fixReport(fix) };
  const title = `${repair.fix.title}. ${fix.title}`;
  return { kind: "repaired", text, fix: { title, edits: [editBetween(original, text)] } };
}

/** Replaces the lines from the first that differs to the last. */
function editBetween(original: string, text: string): TextEdit {
  const [before, after] = [original, text].map((whole) => whole.split(/(?<=\n|\r(?!\n))/));
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && before[head] === after[head]) head++;
  while (head + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const offsetOf = (line: number): number => before.slice(0, line).join("").length;
  const span = new SourceFile("", original).span(offsetOf(head), offsetOf(before.length - tail));
  return { range: rangeOf(span), newText: after.slice(head, after.length - tail).join("") };
}
