import { printable } from "./escape";
import { compareNaturally, sortStates } from "./states";
import type { FileReport, LitmusReport, RunReport, State } from "./types";

const KINDS = { exists: "Allowed", "~exists": "Forbidden", forall: "Required" } as const;

/** A block for each run, as herd7 logs a test. Other inputs get the same frame. */
export function herdLog(report: FileReport, seconds: number): string {
  const blocks = report.runs.map((run) => {
    const lines = run.litmus
      ? litmusLines(run, run.litmus, hasRace(report, run), seconds)
      : programLines(run, report);
    const model = report.runs.length > 1 || !run.litmus ? [`Model=${run.model}`] : [];
    return `${[...lines, ...model].map(printable).join("\n")}\n\n`;
  });
  return blocks.join("");
}

function hasRace(report: FileReport, run: RunReport): boolean {
  return report.diagnostics.some(
    ({ code, models }) => code === "data-race" && (models?.includes(run.model) ?? true),
  );
}

function litmusLines(run: RunReport, test: LitmusReport, racy: boolean, seconds: number): string[] {
  const { name, quantifier, positive, negative } = test;
  // Witnesses speak for or against the whole condition, so a negated one swaps them.
  const [inFavour, against] =
    quantifier === "~exists" ? [negative, positive] : [positive, negative];
  const validated = quantifier === "exists" ? inFavour > 0 : against === 0;
  const verdict = racy ? "Undef" : validated ? "Ok" : "No";
  const observation = run.observation ?? "unknown";
  return [
    `Test ${name} ${KINDS[quantifier]}`,
    ...stateLines("States", run.outcomes, test.locations),
    // `Loop` is herd7's mark for a search that a bound cut short.
    run.complete ? verdict : `Loop ${verdict}`,
    "Witnesses",
    `Positive: ${inFavour} Negative: ${against}`,
    ...(racy ? ["Flag *undef*"] : []),
    ...(test.flags ?? []).map((flag) => `Flag ${flag}`),
    `Condition ${quantifier} (${test.proposition})`,
    `Observation ${name} ${observation[0].toUpperCase()}${observation.slice(1)} ${positive} ${negative}`,
    `Time ${name} ${seconds.toFixed(2)}`,
  ];
}

function programLines(run: RunReport, report: FileReport): string[] {
  const claims = run.claims.map(({ kind, line, holds }) => {
    const verdict = holds === null ? "is undecided" : holds ? "holds" : "fails";
    return `Claim on line ${line} (${kind}) ${verdict}`;
  });
  return [
    `Test ${report.path}`,
    ...stateLines("States", run.outcomes, []),
    ...(run.crashOutcomes ? stateLines("Crash states", run.crashOutcomes, []) : []),
    ...claims,
    ...(hasRace(report, run) ? ["Flag *undef*"] : []),
    `Executions ${run.executions}${run.complete ? "" : " (incomplete)"}`,
  ];
}

/** Registers come first, then memory locations in brackets. */
function stateLines(title: string, states: State[], locations: readonly string[]): string[] {
  const inMemory = new Set(locations);
  const keys = Object.keys(states.at(0) ?? {}).sort(
    (a, b) => Number(inMemory.has(a)) - Number(inMemory.has(b)) || compareNaturally(a, b),
  );
  const spell = (state: State): string =>
    keys.map((key) => `${inMemory.has(key) ? `[${key}]` : key}=${state[key]};`).join(" ");
  return [`${title} ${states.length}`, ...sortStates(states, keys).map(spell)];
}
