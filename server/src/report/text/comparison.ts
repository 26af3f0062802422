import type { SourceFile } from "../../source/source-file";
import { compareNaturally, sortStates } from "../states";
import type { ClaimReport, RunReport, State } from "../types";
import { counted, shortened, type Palette } from "./style";
import { table, type Cell } from "./table";

const MAX_OUTCOME_ROWS = 16;
const MAX_CLAIM_LENGTH = 60;

/** One table of claims and outcomes against models. */
export function comparison(
  runs: readonly RunReport[],
  source: SourceFile | undefined,
  palette: Palette,
): string[] {
  const claimCell = (claim: ClaimReport | undefined): Cell => {
    if (claim?.holds === true) return { text: "holds", paint: palette.green };
    if (claim?.holds === false) return { text: "fails", paint: palette.red };
    return { text: "?", paint: palette.yellow };
  };
  const claims = runs[0].claims.map((claim, index) => [
    { text: claimTitle(claim, source) },
    ...runs.map((run) => claimCell(run.claims[index])),
  ]);
  const test = runs[0].litmus;
  const question = test && [
    { text: shortened(`${test.quantifier} (${test.proposition})`, MAX_CLAIM_LENGTH) },
    ...runs.map((run) => ({ text: run.observation ?? "?" })),
  ];
  const rows = [
    ...claims,
    ...(question ? [question] : []),
    ...outcomeRows(runs, "", (run) => run.outcomes, palette),
    ...outcomeRows(runs, "after a crash: ", (run) => run.crashOutcomes, palette),
  ];
  if (rows.length === 0) return [];
  const header = ["", ...runs.map((run) => run.model)].map((text) => ({
    text,
    paint: palette.bold,
  }));
  return table([header, ...rows]).map((line) => `  ${line}`);
}

function claimTitle(
  { kind, path, line, range }: ClaimReport,
  source: SourceFile | undefined,
): string {
  if (path !== undefined) return `${kind} (line ${line} of an included file)`;
  const written = source?.text.slice(source.offset(range.start), source.offset(range.end)) ?? kind;
  const claim = written.toLowerCase().startsWith(kind) ? written : `${kind}: ${written}`;
  return shortened(`line ${line}: ${claim.replace(/\s+/g, " ")}`, MAX_CLAIM_LENGTH);
}

/** A long list keeps the outcomes on which the models disagree. */
function outcomeRows(
  runs: readonly RunReport[],
  prefix: string,
  statesOf: (run: RunReport) => State[] | undefined,
  palette: Palette,
): Cell[][] {
  const all = runs.flatMap((run) => statesOf(run) ?? []);
  const keys = Object.keys(all.at(0) ?? {}).sort(compareNaturally);
  if (keys.length === 0) return [];
  const spell = (state: State): string => keys.map((key) => `${key}=${state[key]}`).join(" ");
  const seen = runs.map((run) => new Set(statesOf(run)?.map(spell)));
  const outcomes = [...new Set(sortStates(all, keys).map(spell))];
  const disputed = outcomes.filter((outcome) => !seen.every((set) => set.has(outcome)));
  const shown = outcomes.length > MAX_OUTCOME_ROWS ? disputed.slice(0, MAX_OUTCOME_ROWS) : outcomes;

  const cell = (outcome: string, run: RunReport, index: number): Cell => {
    if (seen[index].has(outcome)) return { text: "yes" };
    return run.complete ? { text: "no", paint: palette.dim } : { text: "?", paint: palette.yellow };
  };
  const rows = shown.map((outcome) => [
    { text: prefix + outcome },
    ...runs.map((run, index) => cell(outcome, run, index)),
  ]);
  const rest = counted(outcomes.length - shown.length, "other outcome");
  return shown.length < outcomes.length ? [...rows, [{ text: rest, paint: palette.dim }]] : rows;
}
