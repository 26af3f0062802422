// The quick fix of `unfenced-library-crossing`.
import type { Finding } from "../checks/result";
import { runModel } from "../checks/run";
import type { Subject } from "../checks/subject";
import { loadProgram } from "../program/load";
import { Refusal } from "../source/diagnostic";
import { applyEdits, type Edit } from "../source/edit";
import { SourceFile } from "../source/source-file";
import { dialectOf, isInScope } from "./c/dialect";
import { insertStatements } from "./c/insert";
import { Outline } from "./c/outline";
import type { Code } from "./language";

/** Each fix costs a search. Once these are spent, the rest get none. */
const MILLISECONDS = 3000;

const isCrossing = ({ code }: Finding): boolean => code === "unfenced-library-crossing";

function isSeqCst({ operations }: Code): boolean {
  return operations.some(
    (each) =>
      each.op === "fence" && (each.order === "seq_cst" || /^(mfence|dmb\.sy)$/.test(each.kind)),
  );
}

/** Whether a whole search of the edited text has fewer crossings, under each model. */
function mends(subject: Subject, edits: Edit[], crossings: number, deadline: number): boolean {
  const { source } = subject.program;
  const edited = new SourceFile(source.path, applyEdits(source.text, edits));
  const { program } = loadProgram(edited, subject.loadOptions);
  try {
    return subject.models.every((model) => {
      const run = program && runModel(program, model, { ...subject.bounds, deadline });
      return run?.complete && run.findings.filter(isCrossing).length < crossings;
    });
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export function attachCrossingFixes(subject: Subject, findings: readonly Finding[]): void {
  const crossings = findings.filter(isCrossing);
  if (crossings.length === 0) return;
  const deadline = Math.min(Date.now() + MILLISECONDS, subject.bounds.deadline ?? Infinity);
  const { program, models } = subject;
  const outline = new Outline(program.unit!);
  const fences = dialectOf(program.unit!, program, models).fences.filter(isSeqCst);
  for (const crossing of crossings) {
    const point = outline.before(crossing.span);
    const fence = point && fences.find((form) => isInScope(form, crossing.span));
    if (!fence || Date.now() > deadline) continue;
    const headers = fence.header ? [fence.header] : [];
    const edits = insertStatements(outline, new Map([[point, [`${fence.text};`]]]), headers);
    if (!mends(subject, edits, crossings.length, deadline)) continue;
    crossing.fixes = [{ title: `Insert ${fence.text}`, edits }];
  }
}
