// Some faults end their thread. Where such a one is ignored, what follows it is still to be searched.
import type { Instruction } from "../program/instruction";
import type { Program } from "../program/program";
import { instructionsOf, rewriteProgram } from "../program/rewrite";
import { spanKey } from "../source/source-file";
import { isCovered, markIgnored } from "./ignores";
import type { Finding, Run } from "./result";

/** Whether a run may take several searches, which cannot then be shared. */
export function maySearchAgain({ ignores = [] }: Program): boolean {
  return ignores.some(({ code }) => code === "assertion");
}

/** Searches again without each ignored `assert` that fails. Past any other fault it cannot go. */
export function searchPastIgnored(program: Program, search: (program: Program) => Run): Run {
  const run = search(program);
  const halting = markIgnored(program, run.findings).filter((f) => f.ignoredBy && f.haltsAt);
  if (halting.length === 0) return run;
  const isSkipped = ({ op, span }: Instruction): boolean =>
    op === "assert" &&
    halting.some(
      ({ code, haltsAt, ignoredBy }) =>
        code === "assertion" && spanKey(haltsAt!) === spanKey(span) && isCovered(span, ignoredBy!),
    );
  if (!instructionsOf(program).some(isSkipped)) return halting.reduce(cutAt, run);

  const without = rewriteProgram(program, (each) => (isSkipped(each) ? [] : [each]));
  const further = searchPastIgnored(without, search);
  const asserted = run.findings.filter(({ code }) => code === "assertion");
  const note = "the search goes on past an ignored `assert`, as if it were not there";
  const notes = [...new Set([...further.notes, note])];
  return { ...further, notes, findings: [...further.findings, ...asserted] };
}

function cutAt(run: Run, { code, haltsAt }: Finding): Run {
  // The loss would be blamed for whatever else went wrong in that recovery, so only claims are left.
  const isLoss = code === "missing-flush" || code === "missing-persist-fence";
  const isOpen = ({ claim, verdict }: Run["claims"][number]): boolean =>
    claim.kind === "allowed" ? verdict.kind === "fails" : verdict.kind === "holds";
  if (isLoss && !run.claims.some(isOpen)) return run;
  const finding: Finding = {
    code: "incomplete",
    message: `not every execution was explored: a thread cannot go on past the ignored \`${code}\``,
    span: haltsAt!,
    notes: ["mend the fault, or rule those executions out with `assume`"],
  };
  return {
    ...run,
    complete: false,
    settled: undefined,
    robust: run.robust ? null : run.robust,
    claims: run.claims.map((entry) =>
      isOpen(entry) ? { ...entry, verdict: { kind: "incomplete", finding } } : entry,
    ),
    findings: [...run.findings.filter((each) => each.code !== "impossible-outcome"), finding],
  };
}
