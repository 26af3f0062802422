// How a finding in a header, a macro or another unit is reached from the file that is checked.
import type { Code, Diagnostic, Label } from "../source/diagnostic";
import { spanKey, type SourceFile, type Span } from "../source/source-file";
import { expansionsAt, wayOut } from "../syntax/c/origins";

/** Of a longer way, the steps in the middle are left out. */
const STEPS_SHOWN = 12;

/** A place in the code, and the calls that lead to it, innermost first. */
export interface Trail {
  span: Span;
  callers: readonly Span[];
  code?: Code;
}

/** The calls, uses and includes from the place out to the first that is in `source`. */
function stepsOut({ code, span, callers }: Trail, source: SourceFile): Label[] {
  const places = [span, ...callers];
  const own = places.findIndex(({ file }) => file.path === source.path);
  const calls = own < 0 ? callers : callers.slice(0, own);
  return [
    ...calls.map((call) => ({ span: call, message: "reached from this call" })),
    ...wayOut(places[calls.length], source, code !== "syntax"),
  ];
}

/** The user's own line that leads to a place in another file. */
export function shownAt(trail: Trail, source: SourceFile): Span {
  const span = stepsOut(trail, source).at(-1)?.span ?? trail.span;
  if (span.file.path === source.path) return span;
  // Assembly and models name their includes in ways of their own.
  const name = span.file.path.replace(/^.*[\\/]/, "");
  const mention = source.text.indexOf(name);
  return mention < 0 ? source.span(0, 0) : source.span(mention, mention + name.length);
}

/** The finding's own labels, with those of the way there. */
export function labelsOf(finding: Diagnostic, trail: Trail, source: SourceFile): Label[] {
  const { span, label = "here", related = [] } = finding;
  const steps = stepsOut(trail, source).flatMap((step) => [
    ...expansionsAt(step.span),
    ...(step.span.file.path === source.path ? [] : [step]),
  ]);
  const labelled = new Set(related.map((each) => spanKey(each.span)));
  const isNew = (step: Label): boolean => {
    const key = spanKey(step.span);
    return !labelled.has(key) && !!labelled.add(key);
  };
  const expansions = expansionsAt(span).filter(isNew).slice(0, STEPS_SHOWN);
  // A function's name needs no label where its call has one.
  const startsLabel = ({ span: { file, start } }: Label): boolean =>
    related.some((each) => each.span.file === file && each.span.start === start);
  const way = steps.filter((step) => !startsLabel(step) && isNew(step));
  way.splice(STEPS_SHOWN / 2, way.length - STEPS_SHOWN);
  const ownPlace = span.file.path === source.path ? [] : [{ span, message: label }];
  return [...ownPlace, ...expansions, ...related, ...way].filter((l) => !l.span.file.isLibrary);
}
