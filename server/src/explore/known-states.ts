import type { Answer } from "../execution/action";
import type { CrashSketch } from "../execution/crash-sketch";
import type { Location } from "../execution/memory";
import type { Trail } from "./surviving-memory";

/** Past either, states seldom come round again, and the tree is given up. */
const MOST_NODES = 100_000;
const LONGEST_PATH = 1_000;

/** The sketches that passed are kept too, if small: many executions differ only in their reads. */
const REMEMBERED_SKETCHES = 10_000;
const SMALL_SKETCH = 128;

const UNKNOWN = -1;

/** What is known once some locations have been found with some values. */
class Node<Result> {
  /** More than one only where recovery has threads or choices of its own. */
  readonly questions: Question<Result>[] = [];
  /** Of the runs that ask for no more. */
  readonly results: Result[] = [];
}

interface Question<Result> {
  cell: Cell;
  /** By the number of the value. */
  nodes: (Node<Result> | undefined)[];
}

/** A location that has been asked for. */
class Cell {
  /** The values that it has been found with, numbered. */
  readonly numbers = new Map<Answer, number>();
  /** The walk that last looked it up in its sketch, and what that found. */
  walk = -1;
  /** Undefined if it has one value in every crash state. */
  writes: readonly number[] | undefined = undefined;
  /** The number of each write's value, or of that one value. */
  readonly values: number[] = [];

  constructor(readonly location: Location) {}

  lookUp(sketch: CrashSketch, walk: number): void {
    const { location, numbers, values } = this;
    this.walk = walk;
    this.writes = sketch.writesTo(location);
    if (!this.writes) values[0] = numbers.get(sketch.fixedValue(location)) ?? UNKNOWN;
    this.writes?.forEach((write, i) => (values[i] = numbers.get(sketch.valueOf(write)) ?? UNKNOWN));
  }
}

/** Is shown each result while its crash state is chosen in the sketch. */
export interface Judge<Result> {
  /** Equal for judges that always agree. */
  readonly id: number;
  accepts(result: Result): boolean;
}

/**
 * The surviving values that some code has been run on, as a tree of the locations that it asked for.
 *
 * What runs after a crash knows the execution before it by those values alone. So if each crash
 * state of a new execution follows a path of the tree to its end, to run the code on them would
 * only repeat runs that have been checked.
 */
export class KnownStates<Result = never> implements Trail {
  private root: Node<Result> | undefined;
  private readonly cells = new Map<Location, Cell>();
  private readonly path: Node<Result>[] = [];
  private readonly covered = new Set<string>();
  private size = 0;
  private walk = 0;
  private sketch!: CrashSketch;
  private judge: Judge<Result> | undefined;

  get isGivenUp(): boolean {
    return this.size > MOST_NODES;
  }

  /** Must be followed by every run on every crash state of one execution, or by no more use. */
  record(): this {
    if (!this.isGivenUp) this.path[0] = this.root ??= new Node();
    return this;
  }

  enter(location: Location, value: Answer): void {
    if (this.isGivenUp) return;
    const { cells, path } = this;
    if (!cells.has(location)) cells.set(location, new Cell(location));
    const cell = cells.get(location)!;
    if (!cell.numbers.has(value)) cell.numbers.set(value, cell.numbers.size);
    const number = cell.numbers.get(value)!;
    const { questions } = path[path.length - 1];
    let question = questions.find((each) => each.cell === cell);
    if (!question) questions.push((question = { cell, nodes: [] }));
    if (!question.nodes[number]) this.size++;
    path.push((question.nodes[number] ??= new Node()));
    if (path.length > LONGEST_PATH) this.size = Infinity;
    if (this.size <= MOST_NODES) return;
    this.root = undefined;
    path.length = 0;
  }

  leave(): void {
    this.path.pop();
  }

  /** A run has ended on the values chosen so far. */
  note(result: Result): void {
    const results = this.path.at(-1)?.results;
    if (results && !results.includes(result)) results.push(result);
  }

  /** Whether each of the sketch's states is known, and the judge accepts its results. */
  covers(sketch: CrashSketch, judge?: Judge<Result>): boolean {
    this.sketch = sketch;
    this.judge = judge;
    this.walk++;
    if (!this.root) return false;
    const key = sketch.size <= SMALL_SKETCH ? this.spellWalk() : undefined;
    if (key && this.covered.has(key)) return true;
    if (!this.isCovered(this.root)) return false;
    if (this.covered.size >= REMEMBERED_SKETCHES) this.covered.clear();
    if (key) this.covered.add(key);
    return true;
  }

  /** All that the walk can depend on, in 16-bit numbers. Undefined if they do not fit. */
  private spellWalk(): string | undefined {
    if (this.cells.size > LONGEST_PATH) return undefined;
    const id = this.judge?.id ?? 0;
    const numbers = [id & 0xffff, id >>> 16];
    this.sketch.describe(numbers);
    for (const cell of this.cells.values()) {
      if (cell.numbers.size >= 0xffff) return undefined;
      cell.lookUp(this.sketch, this.walk);
      const { writes, values } = cell;
      numbers.push(writes?.length ?? 0, values[0]);
      writes?.forEach((write, position) => numbers.push(write, values[position]));
    }
    return String.fromCharCode(...numbers);
  }

  private isCovered({ results, questions }: Node<Result>): boolean {
    for (let i = 0; i < results.length; i++) if (!this.judge!.accepts(results[i])) return false;
    for (let i = 0; i < questions.length; i++) if (!this.isAnswered(questions[i])) return false;
    return true;
  }

  private isAnswered({ cell, nodes }: Question<Result>): boolean {
    const { sketch } = this;
    if (cell.walk !== this.walk) cell.lookUp(sketch, this.walk);
    const { writes, values } = cell;
    if (writes === undefined) return this.leadsOn(nodes, values[0]);
    const { states } = sketch;
    sketch.spend();
    for (let position = writes.length - 1; position >= 0; position--) {
      const isOldest = states.hasPersisted(writes[position]);
      const isPossible = states.choose(writes[position], position);
      const isKnown = !isPossible || this.leadsOn(nodes, values[position]);
      states.undo();
      if (!isKnown) return false;
      if (isOldest) break;
    }
    return true;
  }

  private leadsOn(nodes: Question<Result>["nodes"], value: number): boolean {
    const node = value === UNKNOWN ? undefined : nodes[value];
    return node !== undefined && this.isCovered(node);
  }
}
