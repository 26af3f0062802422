// What can be tried on a file that checks clean, and whether it still does afterwards.
import type { Run } from "../../checks/result";
import { runModel } from "../../checks/run";
import type { Subject } from "../../checks/subject";
import { barriersOf, type Barrier } from "../../program/barriers";
import { loadProgram } from "../../program/load";
import type { Program } from "../../program/program";
import { instructionsOf } from "../../program/rewrite";
import { severityOf } from "../../source/diagnostic";
import { applyEdits, type Edit } from "../../source/edit";
import { SourceFile } from "../../source/source-file";
import { readUnit } from "../../syntax/read-unit";
import { modelsFor, verify } from "../verify";
import { assemblySites } from "./assembly";
import { cRemoval } from "./c-removal";
import { cWeakenings } from "./c-weakening";
import type { Sites } from "./sites";

/** Without a claim or an assertion, a file gives no reason to keep anything. */
export function hasPurpose(program: Program): boolean {
  const asserts = instructionsOf(program).some(
    ({ op, span }) => op === "assert" && !span.file.isLibrary,
  );
  return program.threads.length > 0 && (program.claims.length > 0 || asserts);
}

/** What a failing claim needs cannot be told by trial, even if its failure is ignored. */
export function hasIgnoredError(runs: readonly Run[]): boolean {
  return runs.some(({ findings }) =>
    findings.some((f) => f.ignoredBy && severityOf(f) === "error"),
  );
}

function remoteFences(program: Program): Barrier[] {
  return instructionsOf(program)
    .filter(({ op, span }) => op === "rfence" && span.file === program.source)
    .map(({ span }) => ({ span, flushes: false, fences: true, isPure: true }));
}

export function sitesOf(subject: Subject): Sites {
  const { program, loadOptions } = subject;
  const barriers = [...barriersOf(program), ...remoteFences(program)].filter((b) => b.isPure);
  if (program.language === "assembly") return assemblySites(subject, barriers);
  const unit = readUnit(program.source, loadOptions).unit!;
  const { removable, remove } = cRemoval(unit, barriers);
  const starts = new Set(removable.map(({ span }) => span.start));
  return { removable, remove, weakenings: cWeakenings(unit, ({ start }) => starts.has(start)) };
}

export function isOutOfTime({ bounds: { deadline = Infinity, isCancelled } }: Subject): boolean {
  return Date.now() > deadline || isCancelled?.() === true;
}

/** `runs` are those of the text as it stands. An `allowed` claim must keep its verdict in them. */
export function staysClean(subject: Subject, runs: readonly Run[], edits: Edit[]): boolean {
  if (verify(subject, edits)) return false;
  const { source, claims, ignores } = subject.program;
  if (!ignores && !claims.some(({ kind }) => kind === "allowed")) return true;
  const edited = new SourceFile(source.path, applyEdits(source.text, edits));
  const program = loadProgram(edited, subject.loadOptions).program!;
  return modelsFor(program, subject).every((model, index) => {
    // A further model is one that the edit made the default, in place of the file's only one.
    const before = runs.at(index) ?? runs[0];
    const after = runModel(program, model, subject.bounds);
    if (hasIgnoredError([after])) return false;
    return after.claims.every(
      ({ verdict }, claim) => verdict.kind === before.claims[claim].verdict.kind,
    );
  });
}
