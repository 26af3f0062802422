// What `ignore` silences. A search keeps one finding for each fault, so it sets the failures on an
// ignored line aside under keys of their own: they then hide no other, and do not end the search.
import type { Execution, Witness } from "../execution/execution";
import type { Program } from "../program/program";
import { shownAt, type Trail } from "../program/way";
import type { Code } from "../source/diagnostic";
import { spanKey, type Span } from "../source/source-file";
import type { Ignore } from "../syntax/annotations/annotation";
import type { Finding } from "./result";

const ASIDE = " set aside at ";

export function isCovered({ file, start }: Span, { covers }: Ignore): boolean {
  return file === covers.file && covers.start <= start && start <= covers.end;
}

function eventsOf(witness: Witness | undefined): Execution["events"] {
  if (!witness) return [];
  const { events } = witness.execution;
  return [
    ...witness.focus.map((id) => events[id]),
    ...eventsOf(witness.crash?.recovery),
    ...events,
  ];
}

export function trailOf({ code, span, callers, witness }: Finding): Trail {
  return {
    code,
    span,
    callers: callers ?? eventsOf(witness).find((e) => e.span === span)?.callers ?? [],
  };
}

/** One that covers the place, or the line at which that is shown. With no `code`, any will do. */
export function ignoreAt(program: Program, trail: Trail, code?: Code): Ignore | undefined {
  if (!program.ignores || code === "unused-ignore") return undefined;
  const shown = shownAt(trail, program.source);
  return program.ignores.find(
    (ignore) =>
      ignore.code === (code ?? ignore.code) &&
      (isCovered(trail.span, ignore) || isCovered(shown, ignore)),
  );
}

/** Gives each finding that is silenced its `ignoredBy`. */
export function markIgnored(program: Program, findings: Finding[]): Finding[] {
  for (const finding of program.ignores ? findings : []) {
    finding.ignoredBy ??= ignoreAt(program, trailOf(finding), finding.code);
  }
  return findings;
}

export function asideKey(key: string, ignore: Ignore | undefined): string {
  return ignore && !isAside(key) ? key + ASIDE + spanKey(ignore.covers) : key;
}

export function isAside(key: string): boolean {
  return key.includes(ASIDE);
}

/** The key to keep a failure under. Its code may yet change, when it is traced to its cause. */
export function keyFor(program: Program, key: string, finding: Finding): string {
  return program.ignores ? asideKey(key, ignoreAt(program, trailOf(finding))) : key;
}

/** The failure with this key, be it set aside or not. */
export function failureAt(failures: Map<string, Finding>, key: string): Finding | undefined {
  return failures.get(key) ?? [...failures].find(([other]) => other.startsWith(key + ASIDE))?.[1];
}
