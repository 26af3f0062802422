// `unused-ignore`: reported only where its code was looked for, and to the end.
import { severityOf, type Code } from "../source/diagnostic";
import { lineOf } from "../source/source-file";
import type { Ignore } from "../syntax/annotations/annotation";
import { markIgnored } from "./ignores";
import type { Finding, Run } from "./result";
import type { Subject } from "./subject";

interface Effort {
  advice?: boolean;
  hints?: boolean;
}

/** `findings` are all that the check has found. A header's `ignore` may be for another file. */
export function unusedIgnores(
  { program }: Subject,
  runs: readonly Run[],
  findings: Finding[],
  effort: Effort,
): Finding[] {
  if (!program.ignores || runs.some(({ complete, settled }) => !complete && !settled)) return [];
  if (findings.some(({ code }) => code === "syntax" || code === "unsupported")) return [];
  const used = new Set(markIgnored(program, findings).map(({ ignoredBy }) => ignoredBy));
  const wasSought = (code: Code): boolean => {
    switch (code) {
      case "redundant-flush":
      case "redundant-fence":
        return effort.hints === true && !findings.some(isSerious);
      case "unpersisted-write":
      case "unfenced-flush":
      case "write-write-race":
        return effort.advice !== false && !findings.some(isSerious);
      default:
        return runs.length > 0 || code === "not-replayable";
    }
  };
  return program.ignores
    .filter((each) => each.span.file === program.source && !used.has(each) && wasSought(each.code))
    .map((ignore) => unused(ignore, findings));
}

function isSerious(finding: Finding): boolean {
  return ["error", "warning"].includes(severityOf(finding));
}

function unused({ code, span, covers }: Ignore, findings: Finding[]): Finding {
  const isTwice = findings.some(
    ({ ignoredBy }) => ignoredBy?.code === code && ignoredBy.covers.start === covers.start,
  );
  const why = isTwice ? "another silences the" : "there is no";
  return {
    code: "unused-ignore",
    message: `this \`ignore\` is not needed: ${why} \`${code}\` on line ${lineOf(covers)}`,
    span,
    notes: ["an `ignore` covers its own line if it follows code, and else the next line of code"],
  };
}
