import type { Answer } from "../execution/action";
import type { CrashSketch, Outline } from "../execution/crash-sketch";
import type { EventId } from "../execution/execution";
import type { Location } from "../execution/memory";
import type { Trail } from "./surviving-memory";

/** Past either, states seldom come round again, and the tree is given up. */
const MOST_NODES = 100_000;
const LONGEST_PATH = 1_000;

/** How many numbers the outlines of the sketches that passed may take in all. */
const ROOM_FOR_OUTLINES = 1_000_000;

const UNKNOWN = -1;

/** What is known once some locations have been found with some values. */
class Node<Result> {
  /** More than one only where recovery has threads or choices of its own. */
  readonly questions: Question<Result>[] = [];
  /** Of the runs that ask for no more. */
  readonly results: Result[] = [];
  /** Where the questions about constants lead from here, as of one `KnownStates.constancy`. */
  shortcut: Node<Result> = this;
  constancy = -1;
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
  /** Whether each sketch since it was first asked for has left it as the set-up did. */
  isConstant = true;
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
    else
      this.writes.forEach(
        (write, i) => (values[i] = numbers.get(sketch.valueOf(write)) ?? UNKNOWN),
      );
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
  /** By judge: the latest sketch that was covered. The next one most often differs only late. */
  private readonly covered = new Map<number, Outline>();
  private coveredSize = 0;
  private size = 0;
  private walk = 0;
  /** Changes whenever a constant may have changed its value, or is one no more. */
  private constancy = 0;
  private setUp: object | undefined;
  private sketch!: CrashSketch;
  private judge: Judge<Result> | undefined;

  /** `spend` counts a step of work, so that a long walk can be stopped. */
  constructor(private readonly spend: () => void) {}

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
    this.noteChangedConstants();
    const id = judge?.id ?? 0;
    const earlier = this.covered.get(id);
    const departures = earlier && sketch.departuresFrom(earlier);
    if (departures?.length === 0) return true;
    if (!(departures?.every(this.isCoveredAfter) ?? this.isCovered(this.root))) return false;
    this.remember(id, sketch.outline(earlier));
    return true;
  }

  private noteChangedConstants(): void {
    const { sketch } = this;
    if (sketch.setUp !== this.setUp) this.constancy++;
    this.setUp = sketch.setUp;
    for (const { location } of sketch.written) {
      const cell = this.cells.get(location);
      if (!cell?.isConstant) continue;
      cell.isConstant = false;
      this.constancy++;
    }
  }

  private remember(judge: number, outline: Outline): void {
    const { covered } = this;
    const sizeOf = (each?: Outline): number => (each ? each.actions.length * (each.words + 2) : 0);
    if (this.coveredSize > ROOM_FOR_OUTLINES) {
      covered.clear();
      this.coveredSize = 0;
    }
    this.coveredSize += sizeOf(outline) - sizeOf(covered.get(judge));
    covered.set(judge, outline);
  }

  private readonly isCoveredAfter = (event: EventId): boolean => {
    const { states } = this.sketch;
    states.include(event);
    const isCovered = this.isCovered(this.root!);
    states.undo();
    return isCovered;
  };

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
    this.spend();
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
    if (node === undefined) return false;
    if (node.constancy !== this.constancy) this.findShortcut(node);
    return this.isCovered(node.shortcut);
  }

  /** Much of what recovery reads, such as the fields of a descriptor, no thread ever writes. */
  private findShortcut(from: Node<Result>): void {
    let node = from;
    while (node.results.length === 0 && node.questions.length === 1) {
      const [{ cell, nodes }] = node.questions;
      if (!cell.isConstant) break;
      if (cell.walk !== this.walk) cell.lookUp(this.sketch, this.walk);
      const [value] = cell.values;
      const next = value === UNKNOWN ? undefined : nodes[value];
      if (!next) break;
      node = next;
    }
    from.shortcut = node;
    from.constancy = this.constancy;
  }
}
