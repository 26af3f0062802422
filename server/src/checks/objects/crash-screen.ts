// Passes most executions of a durable object without running anything after their crashes.
import type { Action } from "../../execution/action";
import { CrashSketch } from "../../execution/crash-sketch";
import { KnownStates, type Judge } from "../../explore/known-states";
import type { ObjectClaim } from "../../program/objects/library";
import { outermostOf, Verdicts, type CrashedCalls } from "./crash-verdicts";
import { awaitedByStore, planOf, type Recorder } from "./durability";
import type { Call } from "./history";
import { planKey } from "./inspection";
import { lanesOf } from "./order-search";
import { programOrderOf } from "./probe";
import type { Study } from "./study";

const REMEMBERED_SHAPES = 20_000;

/** With more ways for the calls to have begun and finished, these cannot be numbered. */
const MOST_PROGRESSES = 2 ** 30;

/** The calls of one run after a crash, with their results. */
interface Reading {
  id: number;
  calls: Call[];
}

/** What executions share if they have the same calls and results, and tolerate the same links. */
interface Shape {
  id: number;
  known: KnownStates<Reading>;
  /** The client's calls, by id. */
  calls: number[];
  lanes: number[][];
  /** The calls of the lanes, one lane after another: each is a stretch of the sketch. */
  stretches: number[];
  /** How many ways there are for each lane to have begun and finished some first calls. */
  progresses: number;
  /** The pairs of a reading and a progress that meet the claims, each as one number. */
  passed: Set<number>;
}

/**
 * A crash is judged by the calls before it, the links that they tolerate, how far each thread had
 * got, and what was read afterwards. `KnownStates` gives the last, and a sketch the third. The
 * screen never fails an execution: whatever it cannot pass is left to `checkCrashes`.
 */
export class CrashScreen {
  private readonly known = new Map<string, KnownStates<Reading>>();
  private readonly readings = new Map<string, Reading>();
  private readonly shapes = new Map<string, Shape>();
  private readonly sketch = new CrashSketch();
  private shapeCount = 0;
  private awaits: ((action: Action) => boolean) | undefined;

  constructor(private readonly claims: readonly ObjectClaim[]) {}

  passes(study: Study): boolean {
    const shape = this.shapeOf(study);
    if (shape.known.isGivenUp || shape.progresses > MOST_PROGRESSES) return false;
    const { leaf, threads, calls } = study.history;
    const order = programOrderOf(leaf);
    const awaits = (this.awaits ??= awaitedByStore(order));
    const followsAll = order?.followsAll;
    const stretches = shape.stretches.map((id) => {
      const { thread, invoked, returned } = calls[id];
      const [from, to] = [invoked.eventCount, returned.eventCount];
      return { thread: threads[thread], from, to, awaits, followsAll };
    });
    const { sketch } = this;
    if (!leaf.draw(sketch, stretches)) return false;
    return shape.known.covers(sketch, new SketchedEra(study, shape, sketch, this.claims));
  }

  /** For the check of an execution that did not pass, so that the next one may. */
  recorder(study: Study): Recorder {
    const trail = this.shapeOf(study).known.record();
    return { trail, note: (inspection) => trail.note(this.readingOf(inspection)) };
  }

  private readingOf({ key, history: { calls } }: Study): Reading {
    const name = `${key} ${calls.map(({ marker }) => marker.caller.depth).join()}`;
    if (!this.readings.has(name)) this.readings.set(name, { id: this.readings.size, calls });
    return this.readings.get(name)!;
  }

  private shapeOf(study: Study): Shape {
    let shape = this.shapes.get(study.shapeKey);
    if (shape) return shape;
    const calls = outermostOf(study.history.calls);
    const plan = planKey(planOf(study, calls, this.claims));
    if (!this.known.has(plan)) this.known.set(plan, new KnownStates(study.bench.spend));
    const ids = (some: Call[]): number[] => some.map(({ id }) => id);
    const lanes = lanesOf(calls.filter(({ isSetUp }) => !isSetUp)).map(ids);
    const progresses = lanes.reduce((product, { length }) => product * (length + 1) ** 2, 1);
    const known = this.known.get(plan)!;
    shape = {
      id: this.shapeCount++,
      known,
      calls: ids(calls),
      lanes,
      stretches: lanes.flat(),
      progresses,
      passed: new Set(),
    };
    if (this.shapes.size >= REMEMBERED_SHAPES) this.shapes.clear();
    this.shapes.set(study.shapeKey, shape);
    return shape;
  }
}

/** One execution, at the crash state that its sketch has chosen. */
class SketchedEra implements Judge<Reading> {
  /** For each lane: its first stretch in the sketch, and how many of its calls have finished. */
  private readonly firsts: number[] = [];
  private readonly finished: number[] = [];
  private reading!: Reading;

  constructor(
    private readonly study: Study,
    private readonly shape: Shape,
    private readonly sketch: CrashSketch,
    private readonly claims: readonly ObjectClaim[],
  ) {
    let first = 0;
    for (const { length } of shape.lanes) {
      this.firsts.push(first);
      this.finished.push(0);
      first += length;
    }
  }

  get id(): number {
    return this.shape.id;
  }

  accepts(reading: Reading): boolean {
    this.reading = reading;
    return this.passesFrom(0, 0);
  }

  /** For each way to finish more calls than the first `count` of this lane, and those of the next. */
  private passesFrom(lane: number, count: number): boolean {
    const { shape, sketch } = this;
    if (lane === shape.lanes.length) return this.passes();
    const ids = shape.lanes[lane];
    if (count < ids.length && this.study.history.calls[ids[count]].hasReturned) {
      const stretch = this.firsts[lane] + count;
      const end = sketch.endOf(stretch);
      // Left pending, a call may still take effect with its result, so that asks for no more.
      if (sketch.states.implies(end) && this.hasBegun(stretch)) {
        return this.passesFrom(lane, count + 1);
      }
      const passes = !sketch.states.include(end) || this.passesFrom(lane, count + 1);
      sketch.states.undo();
      if (!passes) return false;
    }
    this.finished[lane] = count;
    return this.passesFrom(lane + 1, 0);
  }

  private hasBegun(stretch: number): boolean {
    return this.sketch.states.hasHappened(this.sketch.beginningOf(stretch));
  }

  private passes(): boolean {
    const { lanes, passed } = this.shape;
    let key = this.reading.id;
    for (let lane = 0; lane < lanes.length; lane++) {
      const { length } = lanes[lane];
      let begun = length;
      while (begun > 0 && !this.hasBegun(this.firsts[lane] + begun - 1)) begun--;
      key = (key * (length + 1) + begun) * (length + 1) + this.finished[lane];
    }
    if (passed.has(key)) return true;
    if (!this.meetsClaims()) return false;
    passed.add(key);
    return true;
  }

  private meetsClaims(): boolean {
    const { study, shape } = this;
    const callsOf = (ids: number[]): Call[] => ids.map((id) => study.history.calls[id]);
    const era: CrashedCalls = {
      study,
      calls: callsOf(shape.calls),
      hasBegun: ({ id }) => this.hasBegun(shape.stretches.indexOf(id)),
    };
    const finished = shape.lanes.flatMap((ids, lane) => ids.slice(0, this.finished[lane]));
    const verdicts = new Verdicts([era], this.reading.calls, new Set(callsOf(finished)));
    return this.claims.every((claim) => !verdicts.violationOf(claim));
  }
}
