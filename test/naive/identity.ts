import type { Execution, ExecutionEvent } from "../../server/src/execution/execution";
import { CELLS } from "./program";

/**
 * A text that two executions of a random program share exactly if they are the same: each thread's
 * accesses to the arrays, their sources and what it chose, and then the orders of the writes.
 * With `hiddenChoices`, the ways that the search picks for an instruction count as well.
 */
export function identity({ threads, events, locations }: Execution, hiddenChoices = false): string {
  const cellOf = ({ location }: ExecutionEvent) => locations[location ?? -1]?.name;
  const isChoice = ({ kind, instruction }: ExecutionEvent) =>
    kind === "choose" && (hiddenChoices || !instruction || instruction.op === "choose");
  const names = new Map<number, string>();
  const shown = threads.map(({ name, events: ids }) => {
    const own = ids
      .map((id) => events[id])
      .filter((event) => CELLS.includes(cellOf(event)) || isChoice(event));
    own.forEach(({ id }, index) => names.set(id, `${name}.${index}`));
    return { name, own };
  });
  const nameOf = (id: number) => names.get(id) ?? "init";
  const describe = (event: ExecutionEvent) => {
    if (event.kind === "choose") return `choose ${event.value}`;
    const access = `${cellOf(event)}=${event.value}`;
    return event.kind === "write" ? `W ${access}` : `R ${access} from ${nameOf(event.source!)}`;
  };
  return [
    ...shown
      .filter(({ own }) => own.length > 0)
      .map(({ name, own }) => `${name}: ${own.map(describe).join(", ")}`),
    ...locations
      .filter(({ name, coherence }) => CELLS.includes(name) && coherence.length > 2)
      .map(({ name, coherence }) => `${name}: ${coherence.slice(1).map(nameOf).join(" < ")}`),
  ]
    .sort()
    .join(" | ");
}
