// Steps the specification of one object: a built-in one, or the user's function.
import type { Answer } from "../../execution/action";
import type { Location } from "../../execution/memory";
import type { Step } from "../../explore/step";
import type { FunctionId } from "../../program/program";
import { apply, I64, type Value } from "../../program/value";
import { Refusal } from "../../source/diagnostic";
import { refuseHalt, type AtomicRunner } from "./atomic-run";
import { effectOf, type Items } from "./built-in-specs";
import type { Call } from "./history";

export interface SpecState {
  /** Equal for equal states. */
  key: string;
  items: Items;
  /** Of a user's specification: its own copy of what it has written, and its count of blocks. */
  cells: ReadonlyMap<Location, Answer>;
  allocations: number;
}

export interface Transition {
  state: SpecState;
  result: Value | undefined;
  /** The `call_id` of each call that must publish to this one. */
  syncsFrom: readonly number[];
}

export const INITIAL_STATE: SpecState = { key: "", items: [], cells: new Map(), allocations: 0 };

/** No thread has this key, so its blocks are nobody else's. */
const OWNER = -1;
const THREAD = { name: "specification", identity: { id: 0, key: OWNER, isSetUp: false } };

const REMEMBERED_STEPS = 50_000;

export function fits({ result }: Transition, call: Call): boolean {
  return call.result === undefined || call.result[0] === result;
}

export class Specifications {
  private readonly known = new Map<string, Transition[]>();

  constructor(
    private readonly runner: AtomicRunner,
    private readonly spend: () => void,
  ) {}

  /** What the call can do in the state, whatever it returned. None means that it has to wait. */
  step(state: SpecState, call: Call): Transition[] {
    const key = `${call.key}/${call.threadId}/${state.key}`;
    let transitions = this.known.get(key);
    if (!transitions) {
      if (this.known.size >= REMEMBERED_STEPS) this.known.clear();
      this.known.set(key, (transitions = this.compute(state, call)));
    }
    return transitions;
  }

  private compute(state: SpecState, call: Call): Transition[] {
    const { meaning } = call.operation;
    if (meaning.kind === "user") return this.run(meaning.func, state, call);
    const effect = meaning.kind === "built-in" && effectOf(meaning, state.items, call);
    if (!effect) return [];
    const { items, result, sees = [] } = effect;
    const key = items.map((item) => `${item.key}:${item.value}:${item.by}`).join();
    const syncsFrom = sees.flatMap((item) => item?.by ?? []);
    return [{ state: { ...state, key, items }, result, syncsFrom }];
  }

  private run(func: FunctionId, state: SpecState, { args, callId, threadId }: Call): Transition[] {
    const transitions: Transition[] = [];
    const circumstances = { thread: THREAD, allocations: state.allocations, callId, threadId };
    const paths = [{ first: this.runner.start(func, args, circumstances), from: state.cells }];
    for (const { first, from } of paths) {
      const cells = new Map(from);
      const step = this.runToBranch(first, cells);
      if (step.kind === "end") transitions.push(transitionAt(step, cells));
      else if (step.kind === "choose") {
        for (let offset = 0; offset < step.choices; offset++) {
          paths.push({ first: step.next(apply("add", step.value!, offset, I64)), from: cells });
        }
      } else if (step.halt?.reason !== "assumption" && step.halt?.reason !== "spin") {
        refuseHalt(step, "the specification");
      }
    }
    return transitions;
  }

  private runToBranch(first: Step, cells: Map<Location, Answer>): Step {
    let step = first;
    while (["read", "write", "fence", "flush", "skip", "free"].includes(step.kind)) {
      this.spend();
      const { location, kind, value } = step;
      if (location) requireOwn(location, step);
      if (kind === "write" && value === location!.initialValue) cells.delete(location!);
      else if (kind === "write") cells.set(location!, value);
      step = step.next(location && (cells.get(location) ?? location.initialValue));
    }
    return step;
  }
}

function requireOwn({ block }: Location, { place }: Step): void {
  if (block.kind === "global" || block.owner === OWNER) return;
  const message = "a specification has only its own globals, and cannot reach its caller's memory";
  throw new Refusal("unsupported", message, place.span);
}

function transitionAt({ machine, value }: Step, cells: Map<Location, Answer>): Transition {
  const written = [...cells].sort(([a], [b]) => a.id - b.id);
  const key = written.map(([{ id }, content]) => `${id}:${content}`).join();
  // Only a block that is still in the state can clash with a new one.
  const hasBlocks = written.some(([{ block }, content]) => block.owner || isFar(content));
  const allocations = hasBlocks ? machine.allocations : 0;
  const state = { key: hasBlocks ? `${key}#${allocations}` : key, items: [], cells, allocations };
  return { state, result: value, syncsFrom: machine.extras.caller!.syncsFrom };
}

/** Whether it may be the address of a block. */
function isFar(value: Answer): boolean {
  return value !== undefined && (value >= 2 ** 31 || value < -(2 ** 31));
}
