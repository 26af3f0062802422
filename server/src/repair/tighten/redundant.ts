// `redundant-flush` and `redundant-fence`: each can go by itself, and the file still checks clean.
import type { Finding, Run } from "../../checks/result";
import type { Subject } from "../../checks/subject";
import { speaksOfCrashes } from "../../models/choice";
import type { Barrier } from "../../program/barriers";
import type { Edit } from "../../source/edit";
import { textOf } from "../../source/source-file";
import { Coverage } from "./coverage";
import { hasIgnoredError, hasPurpose, isOutOfTime, sitesOf, staysClean } from "./trial";

const MAX_QUOTED = 48;

/** For a file that checks clean. Where time runs out, each run gets a note that says so. */
export function findRedundant(subject: Subject, runs: readonly Run[]): Finding[] {
  if (!hasPurpose(subject.program) || hasIgnoredError(runs)) return [];
  const { removable, remove } = sitesOf(subject);
  if (removable.length === 0) return [];
  const coverage = new Coverage(
    subject,
    removable.map(({ span }) => span),
  );
  const redundant = removable
    .filter(({ span }) => coverage.reaches(span))
    .map((barrier) => ({ barrier, edits: remove([barrier]) }))
    .filter(({ edits }) => !isOutOfTime(subject) && staysClean(subject, runs, edits));
  if (isOutOfTime(subject)) {
    for (const { notes } of runs) notes.push("time ran out before every flush and fence was tried");
  }
  return redundant.map(({ barrier, edits }) => hint(subject, barrier, edits, redundant.length > 1));
}

function hint(
  { program, models }: Subject,
  { span, flushes }: Barrier,
  edits: Edit[],
  hasRivals: boolean,
): Finding {
  const what = flushes ? "flush" : "fence";
  const names = models.map(({ name }) => name);
  const written = textOf(span).replace(/\s+/g, " ").replace(/;$/, "");
  const notes = [`under ${names.join(", ")}, the file still checks clean without it`];
  if (flushes && !speaksOfCrashes(program)) {
    notes.push("nothing in this file speaks of crashes; an `after crash` claim may well need it");
  }
  if (hasRivals) {
    notes.push("others may be needed once it has gone; `fenceline fix --tighten` finds a safe set");
  }
  return {
    code: `redundant-${what}`,
    message: `this ${what} is redundant, relative to the claims and assertions in this file`,
    span,
    notes,
    models: names,
    fixes: [{ title: `Remove ${written.length > MAX_QUOTED ? `this ${what}` : written}`, edits }],
  };
}
