// `fix --tighten`: removes what can go together, and then weakens what is left.
import { ignoreAt } from "../../checks/ignores";
import type { Fix, Run } from "../../checks/result";
import type { Subject } from "../../checks/subject";
import type { Barrier } from "../../program/barriers";
import { inTextOrder, type Edit } from "../../source/edit";
import { spanKey } from "../../source/source-file";
import { Coverage } from "./coverage";
import { hasIgnoredError, hasPurpose, isOutOfTime, sitesOf, staysClean } from "./trial";

export interface Tightened {
  /** None where nothing can go. */
  fix?: Fix;
  /** Whether time ran out before everything had been tried. */
  isCut: boolean;
  /** Why nothing was tried. */
  obstacle?: string;
}

/**
 * For a file that checks clean. Each step is verified on top of those before it. A step only adds
 * executions, so one that fails now would fail later too, and a single pass leaves nothing to do.
 */
export function tighten(subject: Subject, runs: readonly Run[]): Tightened {
  if (!hasPurpose(subject.program)) return { isCut: false };
  if (hasIgnoredError(runs)) {
    return { isCut: false, obstacle: "an error is ignored, so what the file needs cannot be told" };
  }
  const { removable, weakenings, remove } = sitesOf(subject);
  const coverage = new Coverage(
    subject,
    [...removable, ...weakenings].map(({ span }) => span),
  );
  const passes = (edits: Edit[]): boolean =>
    !isOutOfTime(subject) && staysClean(subject, runs, edits);

  // A call goes before the helper that it calls is gutted; of two that are alike, the later goes.
  const depth = ({ span }: Barrier): number => coverage.depthOf(span);
  const queue = removable.toSorted((a, b) => depth(a) - depth(b) || b.span.start - a.span.start);
  const removed: Barrier[] = [];
  for (const barrier of queue) {
    if (isKept(subject, barrier)) continue;
    const isLive = coverage.reaches(barrier.span, removed);
    if (isLive && passes(remove([...removed, barrier]))) removed.push(barrier);
  }

  const edits = remove(removed);
  const settled = new Set(removed.map(({ span }) => spanKey(span)));
  for (const barrier of removable) if (isKept(subject, barrier)) settled.add(spanKey(barrier.span));
  let weakened = 0;
  for (const { span, options } of weakenings) {
    if (settled.has(spanKey(span)) || !coverage.reaches(span, removed)) continue;
    // A macro may use its argument twice.
    settled.add(spanKey(span));
    const option = options.find(
      (option) => !clashes(option, edits) && passes([...edits, ...option]),
    );
    if (!option) continue;
    edits.push(...option);
    weakened++;
  }
  const isCut = isOutOfTime(subject);
  if (edits.length === 0) return { isCut };
  return { fix: { title: titleOf(removed, weakened, isCut), edits: inTextOrder(edits) }, isCut };
}

/** By an `ignore` of the hint that it would get. */
function isKept({ program }: Subject, { span, flushes }: Barrier): boolean {
  const code = flushes ? "redundant-flush" : "redundant-fence";
  return ignoreAt(program, { span, callers: [] }, code) !== undefined;
}

/** Two calls can share one written order, through a macro's parameter. */
function clashes(option: Edit[], edits: Edit[]): boolean {
  return option.some(({ span: a }) =>
    edits.some(({ span: b }) => a.start < b.end && b.start < a.end),
  );
}

function titleOf(removed: Barrier[], weakened: number, isCut: boolean): string {
  const count = (n: number, one: string, many: string): string[] =>
    n === 0 ? [] : [`${n} ${n === 1 ? one : many}`];
  const flushes = removed.filter((barrier) => barrier.flushes).length;
  const gone = [
    ...count(flushes, "flush", "flushes"),
    ...count(removed.length - flushes, "fence", "fences"),
  ];
  const steps = [
    ...(gone.length > 0 ? [`remove ${gone.join(" and ")}`] : []),
    ...count(weakened, "operation", "operations").map((what) => `weaken ${what}`),
  ].join(", and ");
  const rest = isCut ? "; time ran out before the rest was tried" : "";
  return `${steps[0].toUpperCase()}${steps.slice(1)} (relative to the claims and assertions in this file${rest})`;
}
