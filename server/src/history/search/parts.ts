import { matters, NONE, Outcome, type Condition, type History } from "../history";

/** The operations, in parts that share no word. A history is legal when each part is. */
export function independentParts(history: History, condition: Condition): number[][] {
  const { outcome, process, firstAccess, word } = history;
  const parent = history.initial.map((_, index) => index);
  const find = (start: number): number => {
    let root = start;
    while (parent[root] !== root) root = parent[root] = parent[parent[root]];
    return root;
  };
  const rootOf = (op: number): number => find(word[firstAccess[op]]);

  const latest = new Int32Array(history.processNames.length).fill(NONE);
  for (let op = 0; op < outcome.length; op++) {
    if (!matters(history, op)) continue;
    for (let access = firstAccess[op] + 1; access < firstAccess[op + 1]; access++) {
      parent[find(word[access])] = rootOf(op);
    }
    // This condition orders a pending operation before its process's next, whatever their words.
    const previous = latest[process[op]];
    if (condition === "recoverable" && previous !== NONE && outcome[previous] === Outcome.Pending) {
      parent[rootOf(previous)] = rootOf(op);
    }
    latest[process[op]] = op;
  }

  const parts = new Map<number, number[]>();
  for (let op = 0; op < outcome.length; op++) {
    if (!matters(history, op)) continue;
    const part = parts.get(rootOf(op));
    if (part) part.push(op);
    else parts.set(rootOf(op), [op]);
  }
  return [...parts.values()];
}
