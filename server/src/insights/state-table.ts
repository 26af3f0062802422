import { idealCensus, type Census, type Entry, type Moment } from "./census";
import { text, warning, type Block } from "./insight";
import type { Answer, Study } from "./study";

const WEAK_MARKS: Record<Moment, string> = {
  outcomes: "not under SC",
  crashStates: "out of order",
};

const LEGENDS: Record<Moment, string> = {
  outcomes: "Not under SC: no interleaving of the threads ends so.",
  crashStates:
    "Out of order: no crash would leave this under SC, with every write persisting at once.",
};

/** A cell of a table whose columns are models. */
export function presence(isFound: boolean, { cut }: Answer<unknown>): string {
  if (isFound) return "yes";
  return cut === undefined ? "no" : "?";
}

/** The column for each model, which a table needs only where there are several. */
export function perModel<Value>(
  answers: readonly Answer<Value>[],
  cell: (answer: Answer<Value>) => string,
): string[] {
  return answers.length > 1 ? answers.map(cell) : [];
}

export const modelColumn = ({ model }: Answer<unknown>): string => `\`${model.name}\``;

/** The states that any of the models allows, with those that SC does not allow marked. */
export function stateTable(
  study: Study,
  answers: readonly Answer<Census>[],
  moment: Moment,
  remarkOn: (entry: Entry) => string | undefined = () => undefined,
): Block[] {
  const keys = [...new Set(answers.flatMap(({ value }) => [...value[moment].keys()]))];
  if (keys.every((key) => key === "{}")) return [];
  const isAllSequential = answers.every(({ model }) => model.name === "sc");
  const ideal = isAllSequential ? undefined : idealCensus(study);
  // With nothing that speaks of crashes, the ideal model has no crash states to compare with.
  const isComparable = moment === "outcomes" || ideal?.value.run.crashOutcomes !== undefined;
  const isWeak = (key: string): boolean => isComparable && ideal?.value[moment].has(key) === false;
  const weakMark = WEAK_MARKS[moment] + (ideal?.cut ? "?" : "");
  const rows = keys.map((key) => {
    const entries = answers.flatMap(({ value }) => value[moment].get(key) ?? []);
    const remarks = new Set(entries.flatMap((entry) => remarkOn(entry) ?? []));
    return {
      state: entries[0].state,
      cells: perModel(answers, (answer) => presence(answer.value[moment].has(key), answer)),
      remarks: isWeak(key) ? [...remarks, weakMark] : [...remarks],
    };
  });
  const table: Block = { kind: "states", columns: perModel(answers, modelColumn), rows };
  if (!keys.some(isWeak)) return [table];
  const doubt = ideal?.cut ? [warning(`The marks are unsure: under SC, ${ideal.cut}.`)] : [];
  return [table, text(LEGENDS[moment]), ...doubt];
}
