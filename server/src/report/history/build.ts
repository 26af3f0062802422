import { Malformed, rangeAt } from "../../history/builder";
import { judgeHistory, type Judgement } from "../../history/check";
import { explainViolation, lastStepOf, type Explanation } from "../../history/explain";
import { Outcome, type Condition, type History } from "../../history/history";
import { readHistory } from "../../history/read";
import { Words } from "../../history/words";
import { SEVERITY, type Code } from "../../source/diagnostic";
import type { DiagnosticReport, FileReport, Range, RelatedReport, RunReport } from "../types";
import { drawViolation } from "./drawing";

export interface HistoryOptions {
  condition?: Condition;
  /** For the general search. */
  timeoutSeconds?: number;
}

export type HistoryRun = RunReport & Required<Pick<RunReport, "history">>;

export interface HistoryReport extends FileReport {
  runs: HistoryRun[];
}

const DEFAULT_SECONDS = 600;

const CLAIMS: Record<Condition, string> = {
  durable: "durably linearizable",
  strict: "strictly linearizable",
  recoverable: "recoverably linearizable",
};

/** Checks a recorded history, given as the pieces of its text. */
export function checkHistory(
  path: string,
  texts: Iterable<string>,
  { condition = "durable", timeoutSeconds = DEFAULT_SECONDS }: HistoryOptions = {},
): HistoryReport {
  let history: History;
  try {
    history = readHistory(texts);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    const related = error.related ? [{ path, ...error.related }] : [];
    const refusal = { ...diagnostic(error.code, error.message, error.range), related };
    return { path, runs: [], diagnostics: [refusal], dependencies: [] };
  }
  const judgement = judgeHistory(history, condition, timeoutSeconds);
  const { verdict } = judgement;
  const diagnostics: DiagnosticReport[] = [];
  if (verdict.kind === "fails") {
    const explanation = explainViolation(history, verdict.violation);
    const drawing = drawViolation(path, history, explanation, condition);
    diagnostics.push({ ...violationReport(path, history, explanation), drawing });
  } else if (verdict.kind === "incomplete") {
    const message = `the search was cut short after ${timeoutSeconds} s`;
    diagnostics.push({
      ...diagnostic("incomplete", message, history.rangeOf(history.ended[verdict.op])),
      label: "no order found so far gets past this response",
      notes: ["raise `--timeout`, or record a history in which no value is written twice"],
    });
  }
  return { path, runs: [runReport(history, condition, judgement)], diagnostics, dependencies: [] };
}

export function unreadableHistory(path: string, problem: string): HistoryReport {
  const refusal = diagnostic("syntax", `cannot read \`${path}\`: ${problem}`, rangeAt(0, 0, 0));
  return { path, runs: [], diagnostics: [refusal], dependencies: [] };
}

function diagnostic(code: Code, message: string, range: Range): DiagnosticReport {
  return { code, severity: SEVERITY[code], message, range, related: [], notes: [], fixes: [] };
}

function runReport(
  history: History,
  condition: Condition,
  { verdict, obstacle }: Judgement,
): HistoryRun {
  const complete = verdict.kind !== "incomplete";
  const holds = complete ? verdict.kind === "holds" : null;
  const why =
    obstacle && `the graph method does not apply: ${new Words(history).obstacle(obstacle)}`;
  return {
    model: condition,
    complete,
    executions: 1,
    outcomes: [],
    claims: [{ line: 1, range: rangeAt(0, 0, 0), kind: CLAIMS[condition], holds }],
    notes: [...history.notes, ...(why ? [why] : [])],
    history: {
      operations: history.kind.length,
      pending: history.outcome.reduce(
        (sum, outcome) => sum + Number(outcome === Outcome.Pending),
        0,
      ),
      crashes: history.crashes.length,
      method: obstacle ? "search" : "graph",
    },
  };
}

function violationReport(
  path: string,
  history: History,
  explanation: Explanation,
): DiagnosticReport {
  const { code, message, culprit, ops, crashes, notes } = explanation;
  const words = new Words(history);
  const labels = new Map(crashes.map((step) => [step, "the system crashes"]));
  for (const op of ops) {
    const call = `${words.processOf(op)} calls ${words.call(op)}`;
    if (history.outcome[op] === Outcome.Pending) {
      labels.set(history.invoked[op], `${call}, which ${words.result(op)}`);
    } else {
      labels.set(history.invoked[op], call);
      labels.set(history.ended[op], `${words.name(op)} ${words.result(op)}`);
    }
  }
  const primary = lastStepOf(history, culprit);
  const related = [...labels]
    .filter(([step]) => step !== primary)
    .sort(([a], [b]) => a - b)
    .map(([step, message]): RelatedReport => ({ path, range: history.rangeOf(step), message }));
  const label = labels.get(primary);
  return { ...diagnostic(code, message, history.rangeOf(primary)), label, related, notes };
}
