// The naive enumerator: every control path, source and coherence order, judged by a `.cat` model.
import {
  INITIAL_THREAD,
  type Execution,
  type ExecutionEvent,
} from "../../server/src/execution/execution";
import { Paths, type Path, type Step } from "./paths";
import { allStatements, ARRAYS, CELLS, type Program } from "./program";
import type { Target } from "./targets";

/** Thrown where a program has too many candidates to try in a test. */
export class TooLarge extends Error {}

function* product<Item>(choices: Item[][]): Generator<Item[]> {
  if (choices.length === 0) return yield [];
  for (const rest of product(choices.slice(1))) {
    for (const first of choices[0]) yield [first, ...rest];
  }
}

function permutations<Item>(items: Item[]): Item[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first, index) =>
    permutations(items.toSpliced(index, 1)).map((rest) => [first, ...rest]),
  );
}

const count = (choices: unknown[][]) => choices.reduce((total, { length }) => total * length, 1);
const withDescendants = (path: Path) => [path, ...path.descendants];

/**
 * Reads guess their values, so a read may take a write that depends on a later event of its own
 * thread. No value needs more rounds to appear than there are writes to pass it on.
 */
function pathsOfThreads({ language, threads }: Program, target: Target, limit: number): Path[][] {
  const values = new Map(CELLS.map((cell) => [cell, new Set([0])]));
  const paths = new Paths(language, target, (cell) => [...values.get(cell)!]);
  const writes = threads.flatMap(({ body }) => allStatements(body)).filter((s) => "value" in s);
  for (let round = 0; ; round++) {
    const found = threads.map((thread) => paths.of(thread));
    if (count(found) > limit) throw new TooLarge();
    const fresh = found
      .flat()
      .flatMap(withDescendants)
      .flatMap(({ steps }) => steps)
      .filter(({ kind, cell, value }) => kind === "write" && !values.get(cell!)!.has(value!));
    if (fresh.length === 0 || round === writes.length) return found;
    for (const { cell, value } of fresh) values.get(cell!)!.add(value!);
  }
}

/** The events of the paths, with no sources yet and the writes in no particular order. */
function skeleton(paths: Path[], { memoryTypes }: Program, { architecture }: Target): Execution {
  const touched = new Set(paths.flatMap(({ steps }) => steps.map(({ cell }) => cell)));
  const cells = CELLS.filter((cell) => touched.has(cell));
  const initial = cells.map((cell): Step => ({ kind: "write", cell, value: 0 }));
  const steps = [...initial, ...paths.flatMap((path) => path.steps)];
  const idOf = (step: Step) => steps.indexOf(step);

  const events = steps.map((step, id): ExecutionEvent => {
    const { kind, order = "plain", tags = 0, cell, address, data, control } = step;
    const ids = (origins: Step[] = []) => origins.map(idOf);
    return {
      id,
      thread: id < initial.length ? INITIAL_THREAD : paths.findIndex((p) => p.steps.includes(step)),
      kind,
      order,
      tags,
      fence: step.fence as ExecutionEvent["fence"],
      flush: step.flush,
      location: cell && kind !== "flush" ? cells.indexOf(cell) : undefined,
      cacheLine: cell ? ARRAYS.indexOf(cell[0]) : undefined,
      queuePair: step.queuePair,
      value: step.value,
      source: step.source && idOf(step.source),
      pairedRead: step.pairedRead && idOf(step.pairedRead),
      dependencies: {
        address: ids(address?.flow),
        data: ids(data?.flow),
        control: ids(control?.flow),
        pickAddress: ids(address?.pick),
        pickData: ids(data?.pick),
        pickControl: ids(control?.pick),
      },
      callers: [],
    };
  });
  return {
    architecture,
    events,
    threads: paths.map(({ name, steps }) => ({ name, isSetUp: false, events: steps.map(idOf) })),
    locations: cells.map((name, location) => ({
      name,
      address: 4 * CELLS.indexOf(name),
      bytes: 4,
      cacheLine: ARRAYS.indexOf(name[0]),
      memoryType: memoryTypes[name[0]] ?? "wb",
      coherence: events
        .filter((e) => e.kind === "write" && e.location === location)
        .map((e) => e.id),
    })),
  };
}

function everyReadHasAWrite(paths: Path[]) {
  const steps = paths.flatMap((path) => path.steps);
  const isWritten = ({ cell, value }: Step) =>
    value === 0 || steps.some((w) => w.kind === "write" && w.cell === cell && w.value === value);
  return steps.every((step) => step.kind !== "read" || !step.cell || isWritten(step));
}

/**
 * Each execution that the program's text permits, consistent or not, those in which a thread is
 * blocked included. One object is reused, so take what is needed before asking for the next.
 */
export function* candidates(program: Program, target: Target, limit: number) {
  let total = 0;
  for (const chosen of product(pathsOfThreads(program, target, 10 * limit))) {
    const paths = chosen.flatMap(withDescendants);
    if (!everyReadHasAWrite(paths)) continue;
    const blocked = paths.some((path) => path.blocked);
    const execution = skeleton(paths, program, target);
    const { events, locations } = execution;
    const reads = events.filter(({ kind, location }) => kind === "read" && location !== undefined);
    const sources = reads.map(({ location, value }) =>
      locations[location!].coherence.filter((write) => events[write].value === value),
    );
    if (locations.some(({ coherence }) => coherence.length > 7)) throw new TooLarge();
    const orders = locations.map(({ coherence: [first, ...others] }) =>
      permutations(others).map((order) => [first, ...order]),
    );
    total += count(sources) * count(orders);
    if (total > limit) throw new TooLarge();
    for (const source of product(sources)) {
      reads.forEach((read, index) => (read.source = source[index]));
      for (const order of product(orders)) {
        locations.forEach((location, index) => (location.coherence = order[index]));
        yield { execution, blocked };
      }
    }
  }
}
