// The states of single threads, with those that can only behave alike made one.
import { isHidden, type Action, type Answer } from "../../execution/action";
import type { Memory } from "../../execution/memory";
import type { Program } from "../../program/program";
import { instructionsOf } from "../../program/rewrite";
import { escape } from "../addressing";
import { isPrivateLocal, MachineKeys } from "../machine-keys";
import type { Step } from "../step";

/** A thread at one action. Unlike steps, which form a tree, these can lead back to each other. */
export class ThreadState {
  readonly successors = new Map<Answer, ThreadState>();

  constructor(
    readonly id: number,
    readonly step: Step,
  ) {}
}

/** How many actions an iteration that only waits may have: an access, and a fence or two. */
const IDLE_ACTIONS = 12;

/** The instructions whose whole effect on their thread is in a key. Any other might lose states. */
const KEYED = [
  ...["move", "convert", "binary", "select", "jump", "branch", "iterate", "call", "return"],
  ...["assume", "assert", "choose", "unsupported", "load", "store", "update", "cas", "fence"],
  ...["local", "endLocal", "threadLocal", "malloc", "free", "blockBytes", "flush"],
  ...["spawn", "join", "self", "exitThread", "export", "import"],
];

export function hasKeys(program: Program): boolean {
  return instructionsOf(program).every(({ op }) => KEYED.includes(op));
}

/** A weak compare-exchange chooses whether to fail spuriously. Its first choice is not to. */
export function isWeakChoice({ kind, instruction }: Action): boolean {
  return kind === "choose" && instruction?.op === "cas";
}

export class ThreadStates {
  private readonly byKey = new Map<string, ThreadState>();
  private readonly keys: MachineKeys;

  constructor(
    private readonly memory: Memory,
    /** Told the size of each key that is made. */
    private readonly spend: (size: number) => void,
  ) {
    this.keys = new MachineKeys(memory);
  }

  of(action: Action): ThreadState {
    const step = action as Step;
    this.requireKeptPrivate(step);
    const key = this.keyOf(step);
    this.spend(key.length);
    let state = this.byKey.get(key);
    if (!state) this.byKey.set(key, (state = new ThreadState(this.byKey.size, step)));
    return state;
  }

  /** Past an action that needs no answer, or past the first value of a choice. */
  next(state: ThreadState): ThreadState {
    return this.after(state, state.step.value);
  }

  after(state: ThreadState, answer: Answer): ThreadState {
    let next = state.successors.get(answer);
    if (!next) state.successors.set(answer, (next = this.of(state.step.next(answer))));
    return next;
  }

  /** Whether reading this value only brings the thread back to the read, as in a failed spin. */
  isIdle(read: ThreadState, value: Answer): boolean {
    let state = this.after(read, value);
    if (state.step.pairedRead && state.step.value === value) state = this.next(state);
    for (let count = 0; state !== read && count < IDLE_ACTIONS; count++) {
      const { step } = state;
      if (isHidden(step) && step.kind === "read") state = this.after(state, 0);
      else if (step.kind === "fence" || isHidden(step)) state = this.next(state);
      else return isWeakChoice(step) && this.next(state) === read;
    }
    return state === read;
  }

  /** Keys rename private locals, so one whose address gets out has to count as shared. */
  private requireKeptPrivate({ kind, value, launch }: Step): void {
    const given = kind === "write" || kind === "end" ? [value] : (launch?.args ?? []);
    for (const pointer of given) {
      const block = pointer === undefined ? undefined : this.memory.blockNear(pointer);
      if (isPrivateLocal(block)) escape(block);
    }
  }

  private keyOf({ machine, kind, halt, answers, previous }: Step): string {
    const thread = machine.thread.identity.id;
    if (halt?.reason === "finished") return `${thread} = ${previous!.value} ${halt.exports.join()}`;
    if (halt) return `${thread} ${halt.reason}`;
    const state = this.keys.of(machine, answers);
    return `${thread} ${kind} ${machine.allocations} ${state}`;
  }
}
