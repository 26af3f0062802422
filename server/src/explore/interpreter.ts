import type { Answer, Halt, Request } from "../execution/action";
import type { Instruction, InstructionOf, Target } from "../program/instruction";
import { apply, wrap, type Operator } from "../program/value";
import type { Span } from "../source/source-file";
import { load, store } from "./accesses";
import { clientValue, markInvocation, syncFrom } from "./calls";
import * as control from "./control";
import { updateFenceLocation } from "./fence-location";
import { bytesInUse, findFile, mapFile } from "./files";
import { LIMITS } from "./limits";
import { enterBody, reachHeader } from "./loops";
import { cut, fault, Halted, unsupported, type Machine } from "./machine";
import { dependingOn, type Context, type Operation } from "./operation";
import { idlePoll, poll, remoteFence, transfer, useConnection } from "./rdma-operations";
import type { Runner } from "./runner";
import { callsExitHandler, runtimeCall } from "./runtime";
import { Step } from "./step";
import * as storage from "./storage";
import { asPick, mix } from "./taint";
import * as transactions from "./transactions";
import { compareExchange, loadExclusive, storeExclusive, update } from "./updates";

/** The operators whose result can depend on where a block happens to lie. */
const RANKING = new Set<Operator>(["lt", "le", "gt", "ge", "min", "max", "div", "rem", "shr"]);

const NO_ANSWERS: readonly Answer[] = [];

/** Marks a frame that has just been entered, and so came to its first instruction from no other. */
const ENTRY: Target = -1;

/** Runs one thread from an instruction's start to its next request. */
export class Interpreter implements Context {
  index = 0;
  readonly lastAnswer: Answer;
  private stopped: { halt: Halt; span?: Span } | undefined;

  constructor(
    readonly runner: Runner,
    readonly machine: Machine,
    readonly previous: Step | undefined,
    /** What the current instruction has been answered so far. */
    private answers: readonly Answer[],
  ) {
    this.lastAnswer = answers.at(-1);
  }

  stop(halt: Halt, span?: Span): void {
    this.stopped = { halt, span };
  }

  /** `isFresh` where the thread has yet to reach its first instruction. */
  run(isFresh: boolean): Step {
    try {
      if (isFresh) this.goTo(0, ENTRY);
      for (let fuel: number = LIMITS.instructions; !this.stopped; fuel--) {
        if (fuel === 0) throw cut("iterations", this.innermostLoop());
        const request = this.execute();
        if (!request) continue;
        if (this.index >= LIMITS.eventsPerThread) throw cut("events", this.innermostLoop());
        if (this.index * this.machine.frame.registers.length > LIMITS.savedRegisters) {
          throw cut("registers");
        }
        const { transaction } = this.machine.extras;
        if (transaction) transactions.enclose(request, transaction);
        return this.stepFor(request);
      }
      return this.stepFor({ kind: "halt", halt: this.stopped.halt }, this.stopped.span);
    } catch (error) {
      if (!(error instanceof Halted)) throw error;
      return this.stepFor({ kind: "halt", halt: error.halt }, error.span);
    }
  }

  private stepFor(request: Request, span?: Span): Step {
    return new Step(request, this.previous, this.runner, this.machine, this.answers, span);
  }

  /** The loop that has run longest in the nearest frame of the user's that is in one. */
  private innermostLoop(): Span | undefined {
    for (let frame = this.machine.frame; ; frame = frame.caller) {
      const { visits, routine } = frame;
      const count = (index: number): number => visits[index]?.iterations ?? 0;
      const loops = routine.loops.filter((loop) => loop && count(loop.index) > 0);
      const longest = loops.sort((a, b) => count(b!.index) - count(a!.index)).at(0);
      if (longest && !longest.span.file.isLibrary) return longest.span;
      if (!frame.caller) return undefined;
    }
  }

  private goTo(target: Target, from: Target): void {
    const { machine } = this;
    const { operation } = machine.frame.routine.func;
    if (from === ENTRY && operation !== undefined) markInvocation(machine, operation);
    machine.frame.at = target;
    const loop = machine.frame.routine.loops[target];
    const halt = loop && reachHeader(this, loop, from);
    if (halt) this.stop(halt, loop.span);
  }

  /** One instruction. Gives the request that it stopped at, if it could not complete. */
  private execute(): Request | undefined {
    const { machine } = this;
    const { frame } = machine;
    const { at } = frame;
    const instruction = frame.routine.func.code.at(at);
    if (instruction?.op === "jump") {
      this.goTo(instruction.target, at);
    } else if (instruction?.op === "branch") {
      const { condition, ifTrue, ifFalse } = instruction;
      machine.branchOn(frame.taint(condition));
      this.goTo(frame.read(condition) !== 0 ? ifTrue : ifFalse, at);
    } else if (instruction?.op === "call") {
      control.call(this, instruction);
      this.goTo(0, ENTRY);
    } else if (machine.extras.atExit && callsExitHandler(this, instruction)) {
      this.goTo(0, ENTRY);
    } else {
      const operation = instruction ? this.begin(instruction) : control.returnFrom(this, []);
      const request = operation && this.drive(operation);
      if (request) return request;
      if (!this.stopped) this.goTo(machine.frame.at + 1, machine.frame.at);
    }
    return undefined;
  }

  private drive(operation: Operation): Request | undefined {
    const { machine, answers } = this;
    this.index = machine.eventCount;
    let progress = operation.next();
    for (let i = 0; !progress.done; i++) {
      if (i === answers.length) return progress.value;
      this.index++;
      progress = operation.next(answers[i]);
    }
    machine.eventCount = this.index;
    this.answers = NO_ANSWERS;
    return undefined;
  }

  /** Does what needs no event at once, and gives the rest as an operation. */
  private begin(instruction: Instruction): Operation | void {
    const { machine } = this;
    const { frame } = machine;
    switch (instruction.op) {
      case "move":
        return frame.set(
          instruction.to,
          frame.read(instruction.value),
          frame.taint(instruction.value),
        );
      case "unset":
        return frame.set(instruction.to, undefined);
      case "convert": {
        const { to, value, type } = instruction;
        return frame.set(to, wrap(frame.read(value), type), frame.taint(value));
      }
      case "binary":
        return this.compute(instruction);
      case "select": {
        const { to, condition, ifTrue, ifFalse } = instruction;
        const chosen = frame.read(condition) !== 0 ? ifTrue : ifFalse;
        const taint = mix(frame.taint(chosen), asPick(frame.taint(condition)));
        return frame.set(to, frame.read(chosen), taint);
      }
      case "iterate":
        return this.iterate();
      case "assume":
      case "assert":
        return this.test(instruction);
      case "unsupported":
        throw unsupported(instruction.message);
      case "return":
        return control.returnFrom(this, instruction.values);
      case "exitThread":
        // `exit` ends only its own thread, which is wrong for one that another may join and outlive.
        if (instruction.endsProcess && machine.thread.isCreated)
          throw unsupported("`exit` in a created thread is not supported");
        return control.finish(this, frame.read(instruction.value));
      case "choose":
        return control.choose(this, instruction);
      case "spawn":
        return control.spawn(this, instruction);
      case "join":
        return control.join(this, instruction);
      case "runtime":
        return runtimeCall(this, instruction);
      case "self":
        return frame.set(instruction.to, machine.thread.identity.key);
      case "clientValue":
        return clientValue(this, instruction);
      case "syncFrom":
        return syncFrom(this, instruction);
      case "export":
        return control.exportLocal(this, instruction);
      case "import":
        return control.importLocal(this, instruction);
      case "local":
      case "malloc":
        return storage.allocate(this, instruction);
      case "endLocal":
        return storage.endLocal(this, instruction);
      case "threadLocal":
        return storage.threadLocal(this, instruction);
      case "free":
        return storage.free(this, instruction);
      case "blockBytes": {
        const { bytes } = storage.heapBlockAt(this, frame.read(instruction.address));
        return frame.set(instruction.to, bytes, frame.taint(instruction.address));
      }
      case "findFile":
        return findFile(this, instruction);
      case "mapFile":
        return mapFile(this, instruction);
      case "bytesInUse":
        return bytesInUse(this, instruction);
      case "xbegin":
        return transactions.begin(this, instruction);
      case "xend":
        return transactions.commit(this);
      case "xabort":
        return transactions.abort(this, instruction);
      case "wbinvd":
        return storage.flushAll(this);
      case "flush":
        return storage.flush(this, instruction);
      case "fence":
        return this.fence(instruction);
      case "load":
        return load(this, instruction);
      case "store":
        return store(this, instruction);
      case "update":
        return update(this, instruction);
      case "cas":
        return compareExchange(this, instruction);
      case "loadExclusive":
        return loadExclusive(this, instruction);
      case "storeExclusive":
        return storeExclusive(this, instruction);
      case "get":
      case "put":
      case "putValue":
        return transfer(this, instruction);
      case "poll":
        return poll(this, instruction);
      case "rfence":
        return remoteFence(this, instruction);
      case "connection":
        return useConnection(this, instruction);
      case "idlePoll":
        return idlePoll(this, instruction);
    }
  }

  private compute({ to, operator, left, right, type }: InstructionOf<"binary">): void {
    const { frame } = this.machine;
    const [a, b] = [frame.read(left), frame.read(right)];
    if (RANKING.has(operator) && type.bytes === 8) this.runner.noteRanking(a, b);
    const value = apply(operator, a, b, type);
    if (value === undefined) throw fault("assertion", "division by zero");
    frame.set(to, value, mix(frame.taint(left), frame.taint(right)));
  }

  private iterate(): void {
    const { frame } = this.machine;
    if (this.runner.bounds.unroll === undefined) return;
    const loop = frame.routine.loops.find((candidate) => candidate?.marker === frame.at);
    if (loop) enterBody(frame, loop, this.runner.bounds);
  }

  private test(instruction: InstructionOf<"assume" | "assert">): void {
    const { frame } = this.machine;
    this.machine.branchOn(frame.taint(instruction.condition));
    if (frame.read(instruction.condition) !== 0) return;
    if (instruction.op === "assume") throw new Halted({ reason: "assumption" });
    if (instruction.isMisuse) throw fault("memory-error", instruction.text);
    throw fault("assertion", `the assertion \`${instruction.text}\` can fail`);
  }

  private *fence(instruction: InstructionOf<"fence">): Operation {
    const { kind, order } = instruction;
    const ownOrder = kind === "c11" ? order : undefined;
    const isUpdate = ownOrder === "seq_cst" && this.runner.hasFenceLocation;
    if (isUpdate) yield* updateFenceLocation(this, instruction);
    yield { kind: "fence", fence: kind, order: ownOrder, ...dependingOn(this) };
  }
}
