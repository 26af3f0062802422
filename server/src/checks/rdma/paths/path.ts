import type { Place } from "../../../execution/action";
import type { Block } from "../../../execution/memory";
import { liveRegisters, successors } from "../../../program/control-flow";
import type { Register, Target } from "../../../program/instruction";
import type { Func } from "../../../program/program";
import type { Span } from "../../../source/source-file";
import type { Effect } from "../flow";
import type { Datum, KnownMemory } from "./known-memory";

/** A function as the model's mapping left it, with what its jumps say. */
export class Routine {
  /** How many instructions lead to each. */
  readonly incoming: Uint32Array;
  /** Whether each lies between a jump back and its target. */
  readonly isInLoop: Uint8Array;
  private live: Set<Register>[] | undefined;

  constructor(readonly func: Func) {
    const { code } = func;
    this.incoming = new Uint32Array(code.length + 1);
    this.isInLoop = new Uint8Array(code.length + 1);
    this.incoming[0] = 1;
    for (let at = 0; at < code.length; at++) {
      for (const next of successors(code, at)) {
        this.incoming[next]++;
        if (next <= at) this.isInLoop.fill(1, next, at + 1);
      }
    }
  }

  liveAt(at: Target): Iterable<Register> {
    this.live ??= liveRegisters(this.func.code);
    return this.live[at] ?? [];
  }
}

/** An instruction together with the calls that led to it. There is one object for each. */
export class Point {
  private readonly inner = new Map<Routine, Point[]>();

  constructor(
    readonly span: Span,
    readonly call?: Point,
    readonly isInLoop = false,
  ) {}

  /** An instruction of the function that this one calls. */
  within(routine: Routine, at: Target): Point {
    let points = this.inner.get(routine);
    if (!points) this.inner.set(routine, (points = []));
    const span = routine.func.code.at(at)?.span ?? routine.func.span;
    return (points[at] ??= new Point(span, this, this.isInLoop || routine.isInLoop[at] === 1));
  }

  get place(): Place {
    const spans = [this.span];
    for (let point = this.call; point?.call; point = point.call) spans.push(point.span);
    const [span = spans[0], ...callers] = spans.filter(({ file }) => !file.isLibrary);
    return { span, callers };
  }
}

export interface Frame {
  routine: Routine;
  call: Point;
  at: Target;
  registers: Datum[];
  locals: readonly Block[];
  caller: Frame | undefined;
  depth: number;
  /** Only this path may change it. */
  owner: object;
}

/** How far one path of a thread has come. */
export class Path {
  token = {};
  allocations = 0;
  isApproximate = false;
  /** Until it has, a path through our own headers meets no other. */
  hasForkedInLibrary = false;
  frame!: Frame;

  constructor(
    public memory: KnownMemory,
    public last: Effect,
  ) {}

  get point(): Point {
    const { call, routine, at } = this.frame;
    return call.within(routine, at);
  }

  fork(): Path {
    this.hasForkedInLibrary = this.frame.routine.func.span.file.isLibrary;
    const { allocations, isApproximate, hasForkedInLibrary } = this;
    const other = new Path(this.memory.copy(), this.last);
    Object.assign(other, { allocations, isApproximate, hasForkedInLibrary });
    other.frame = other.own(this.frame);
    this.frame.owner = this.token = {};
    return other;
  }

  own(frame: Frame): Frame {
    if (frame.owner === this.token) return frame;
    return { ...frame, registers: frame.registers.slice(), owner: this.token };
  }

  /** The registers, of every frame, that may yet be read. */
  liveData(): Datum[] {
    const data: Datum[] = [];
    for (let frame: Frame | undefined = this.frame; frame; frame = frame.caller) {
      for (const register of this.liveIn(frame)) data.push(frame.registers[register]);
    }
    return data;
  }

  setLiveData(data: readonly Datum[]): void {
    let index = 0;
    for (let frame: Frame | undefined = this.frame; frame; frame = frame.caller) {
      for (const register of this.liveIn(frame)) frame.registers[register] = data[index++];
      frame.caller &&= this.own(frame.caller);
    }
  }

  private liveIn(frame: Frame): Iterable<Register> {
    return frame.routine.liveAt(frame === this.frame ? frame.at : frame.at + 1);
  }
}
