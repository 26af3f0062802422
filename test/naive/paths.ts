// Every way that one thread can run, given the values that each location might hold.
import type { ExecutionEvent } from "../../server/src/execution/execution";
import { Tag } from "../../server/src/program/instruction";
import {
  nodeOf,
  type Condition,
  type Language,
  type Place,
  type Statement,
  type Term,
  type Thread,
} from "./program";
import { acquires, type Compiled, type Target } from "./targets";

/** The earlier steps that a value comes from: as it flows, and with the picks on the way too. */
export interface Origins {
  flow: Step[];
  pick: Step[];
}

/** An event, with links to other steps in place of ids. */
export interface Step extends Partial<
  Pick<ExecutionEvent, "order" | "tags" | "flush" | "queuePair">
> {
  kind: ExecutionEvent["kind"];
  fence?: string;
  cell?: string;
  value?: number;
  pairedRead?: Step;
  /** Of a start, a join or a poll. */
  source?: Step;
  address?: Origins;
  data?: Origins;
  control?: Origins;
}

export interface Path {
  name: string;
  steps: Step[];
  /** The threads that it created, and that they did. */
  descendants: Path[];
  blocked: boolean;
}

interface Datum extends Origins {
  value: number;
}

interface State extends Path {
  registers: Datum[];
  control: Origins;
  reservation?: Step;
}

const NOWHERE: Origins = { flow: [], pick: [] };

const both = (a: Origins, b: Origins): Origins => ({
  flow: [...a.flow, ...b.flow],
  pick: [...a.pick, ...b.pick],
});

const only = (step: Step): Origins => ({ flow: [step], pick: [step] });

const onlyPicks = ({ pick }: Origins): Origins => ({ flow: [], pick });

function evaluate({ constant, register = 0, use }: Term, { registers }: State): Datum {
  if (!use) return { ...NOWHERE, value: constant };
  const sum = constant + registers[register].value;
  return { ...registers[register], value: { idle: constant, add: sum, parity: sum & 1 }[use] };
}

const holds = ({ register, equals, constant }: Condition, { registers }: State) =>
  (registers[register].value === constant) === equals;

function locate({ array, index }: Place, state: State) {
  const address = evaluate(index, state);
  return { cell: `${array}[${address.value}]`, address };
}

const emit = (state: State, ...steps: Step[]): State => ({
  ...state,
  steps: [...state.steps, ...steps.map((step) => Object.assign(step, { control: state.control }))],
});

const fences = (kinds: string[] = []) => kinds.map((fence): Step => ({ kind: "fence", fence }));

const assign = (state: State, to: number | undefined, datum: Datum): State =>
  to === undefined ? state : { ...state, registers: state.registers.with(to, datum) };

const branch = (state: State, { register }: Condition): State => ({
  ...state,
  control: both(state.control, state.registers[register]),
});

export class Paths {
  constructor(
    private readonly language: Language,
    private readonly target: Target,
    private readonly valuesOf: (cell: string) => number[],
  ) {}

  of({ name, registers, body }: Thread, spawn?: Step): Path[] {
    const start: State = {
      name,
      steps: spawn ? [{ kind: "start", source: spawn }] : [],
      descendants: [],
      blocked: false,
      registers: Array(registers).fill({ ...NOWHERE, value: 0 }),
      control: NOWHERE,
    };
    return this.block(body, start).map((s) => (spawn && !s.blocked ? emit(s, { kind: "end" }) : s));
  }

  private block(body: Statement[], start: State): State[] {
    return body.reduce(
      (states, statement) => states.flatMap((s) => (s.blocked ? [s] : this.run(statement, s))),
      [start],
    );
  }

  private run(s: Statement, state: State): State[] {
    switch (s.kind) {
      case "fence": {
        const { architecture, fences: mapping } = this.target;
        const isC11 = ["acquire", "release", "acq_rel", "seq_cst"].includes(s.fence);
        if (!isC11) return [emit(state, ...fences([s.fence]))];
        if (architecture)
          return [emit(state, ...fences(mapping[s.fence] ? [mapping[s.fence]] : []))];
        return [emit(state, { kind: "fence", fence: "c11", order: s.fence as Step["order"] })];
      }
      case "flush":
        return [emit(state, { kind: "flush", flush: s.flush, ...locate(s.place, state) })];
      case "get":
      case "put":
        return this.transfer(s, state);
      case "rfence":
        return [emit(state, { kind: "rfence", queuePair: s.node })];
      case "poll": {
        const queued = state.steps.filter(({ queuePair }) => queuePair === s.node);
        const polls = queued.filter(({ kind }) => kind === "poll").length;
        const source = queued.filter(({ kind }) => kind === "write")[polls];
        if (!source) return [{ ...state, blocked: true }];
        return [emit(state, { kind: "poll", queuePair: s.node, source })];
      }
      case "choose":
        return [0, 1].map((value) =>
          assign(emit(state, { kind: "choose", value }), s.to, { ...NOWHERE, value }),
        );
      case "select": {
        const chosen = evaluate(holds(s.condition, state) ? s.ifTrue : s.ifFalse, state);
        const origins = both(chosen, onlyPicks(state.registers[s.condition.register]));
        return [assign(state, s.to, { ...origins, value: chosen.value })];
      }
      case "assume":
        return [{ ...branch(state, s.condition), blocked: !holds(s.condition, state) }];
      case "if":
        return this.block(holds(s.condition, state) ? s.body : [], branch(state, s.condition));
      case "spin":
        // A failed round leaves no trace, so only the last one counts.
        return this.block([...s.body, { kind: "assume", condition: s.condition }], state);
      case "fork":
        return this.fork(s, state);
      default: {
        const kind = { exchange: "update", add: "update" }[s.kind as string] ?? s.kind;
        const compiled = this.target.access(kind.replace("Exclusive", "") as "load", s.order);
        const states = this.access(s, emit(state, ...fences(compiled.before)), compiled);
        return states.map((after) => emit(after, ...fences(compiled.after)));
      }
    }
  }

  /** What a register gets from a read that is about to follow `state`. */
  private loaded(read: Step, { steps }: State): Datum {
    const own = both(only(read), read.address!);
    const latest = steps.findLast(({ kind, cell }) => kind === "write" && cell === read.cell);
    // On Arm dependencies also pass through the thread's latest write to the location.
    const isForwarded = latest && this.target.architecture === "aarch64";
    const forwarded = isForwarded ? both(latest.address!, latest.data!) : NOWHERE;
    return { ...both(own, forwarded), value: read.value! };
  }

  private transfer(s: Statement & { kind: "get" | "put" }, state: State): State[] {
    const queuePair = nodeOf(s.place.array);
    const remote = { ...locate(s.place, state), queuePair, tags: Tag.NicRemote };
    const local = { ...(s.local && locate(s.local, state)), queuePair, tags: Tag.NicLocal };
    const [from, to] = s.kind === "get" ? [remote, local] : [local, remote];
    // A value is sent from a place that nothing else touches, so its read needs no source.
    const values = from.cell ? this.valuesOf(from.cell) : [evaluate(s.value, state).value];
    return values.map((value) => {
      const read: Step = { kind: "read", ...from, value };
      return emit(state, read, { kind: "write", ...to, value, pairedRead: read });
    });
  }

  private fork({ child, body, joins }: Statement & { kind: "fork" }, before: State): State[] {
    const spawn: Step = { kind: "spawn" };
    const children = this.of(child, spawn);
    return this.block(body, emit(before, spawn)).flatMap((parent) =>
      children.map((path) => {
        const state = {
          ...parent,
          descendants: [...parent.descendants, path, ...path.descendants],
        };
        if (!joins || state.blocked) return state;
        if (path.blocked) return { ...state, blocked: true };
        return emit(state, { kind: "join", source: path.steps.at(-1) });
      }),
    );
  }

  private access(s: Statement & { order: string }, state: State, compiled: Compiled): State[] {
    const { architecture } = this.target;
    const order = (architecture ? "plain" : s.order) as Step["order"];
    const place = { ...locate(s.place, state), order };
    const { readTags = 0, writeTags = 0 } = compiled;
    const reads = (tags: number) =>
      this.valuesOf(place.cell).map((value): Step => ({ kind: "read", ...place, value, tags }));
    const write = (data: Datum, tags: number, pairedRead?: Step): Step => ({
      kind: "write",
      ...place,
      value: data.value,
      data,
      tags: tags | writeTags,
      pairedRead,
    });

    switch (s.kind) {
      case "load":
        return reads(readTags).map((read) =>
          assign(emit(state, read), s.to, this.loaded(read, state)),
        );
      case "store":
        return [emit(state, write(evaluate(s.value, state), 0))];
      case "loadExclusive":
        return reads(readTags | Tag.Exclusive).map((read) => ({
          ...assign(emit(state, read), s.to, this.loaded(read, state)),
          reservation: read,
        }));
      case "storeExclusive": {
        const cleared = { ...state, reservation: undefined };
        const failed = assign(cleared, s.to, { ...NOWHERE, value: 1 });
        if (state.reservation?.cell !== place.cell) return [failed];
        const step = write(evaluate(s.value, state), Tag.Exclusive, state.reservation);
        const origins = architecture === "riscv" ? only(step) : NOWHERE;
        return [failed, assign(emit(cleared, step), s.to, { ...origins, value: 0 })];
      }
      case "exchange":
      case "add": {
        const operand = evaluate(s.value, state);
        const isDiscarded = architecture === "aarch64" && s.to === undefined;
        return reads(Tag.Update | (isDiscarded ? Tag.NoReturn : readTags)).map((read) => {
          const value = operand.value + (s.kind === "add" ? read.value! : 0);
          const origins = s.kind === "add" ? both(operand, only(read)) : operand;
          const step = write({ ...origins, value }, Tag.Update, read);
          return assign(emit(state, read, step), s.to, this.loaded(read, state));
        });
      }
      case "cas": {
        const [expected, desired] = [evaluate(s.expected, state), evaluate(s.value, state)];
        const compared = architecture === "aarch64" ? onlyPicks(expected) : expected;
        return reads(Tag.Update | readTags).flatMap((read) => {
          const old = this.loaded(read, state);
          if (read.value !== expected.value) {
            if (order !== "plain" && order !== "seq_cst") {
              read.order = acquires(s.order) ? "acquire" : "relaxed";
            }
            return [assign(emit(state, read), s.to, old)];
          }
          const origins = both(both(desired, compared), onlyPicks(old));
          const step = write({ ...desired, ...origins }, Tag.Update, read);
          // Arm may take the result from the comparand, since the two are equal. C counts on neither.
          const ofArm = this.language === "c" ? [onlyPicks(expected)] : [old, expected];
          const results =
            architecture === "aarch64"
              ? ofArm.map((origins) => ({ ...old, ...both(origins, onlyPicks(old)) }))
              : [old];
          return results.map((result) => assign(emit(state, read, step), s.to, result));
        });
      }
    }
  }
}
