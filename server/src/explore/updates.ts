// Read-modify-write instructions and exclusive pairs.
import type { Request } from "../execution/action";
import { Tag, type InstructionOf } from "../program/instruction";
import { apply, extractBytes, wrap, type Value } from "../program/value";
import {
  prepare,
  readFrom,
  recordRead,
  recordWrite,
  updateTags,
  writeTo,
  type Loaded,
  type Prepared,
} from "./accesses";
import { fault, Halted } from "./machine";
import { chooseAmong, dependingOn, type Choice, type Context, type Operation } from "./operation";
import { asPick, CLEAN, mix, taintOf, type Taint } from "./taint";

const NO_CHOICE: Choice = { value: 0, taint: CLEAN };

/** A locked instruction is a fence even on memory that no other thread can see. */
function* fenceIfPrivate(context: Context, prepared: Prepared): Operation {
  if (prepared.isPrivate && context.runner.isX86) yield { kind: "fence", fence: "mfence" };
}

/** Yields the write of an update, and gives what its result depends on. */
function* completeUpdate(
  context: Context,
  prepared: Prepared,
  old: Loaded,
  value: Value,
  request: Partial<Request>,
): Operation<Taint> {
  const { runner, index } = context;
  const isAdjacent = prepared.locations.length === 1 && !runner.hasLooseUpdates;
  if (!isAdjacent && prepared.locations.length > 0) runner.hasLoosePairs = true;
  const tags = updateTags(context, prepared.access.tags).write;
  const write = Object.assign({ tags, isAdjacent, pairedRead: old.index }, request);
  yield* writeTo(context, prepared, value, write);
  const isAmo = runner.dependencies === "riscv" && prepared.locations.length > 0;
  return isAmo ? mix(old.taint, taintOf(index)) : old.taint;
}

export function* update(context: Context, instruction: InstructionOf<"update">): Operation {
  const { frame } = context.machine;
  const { operator, type } = instruction;
  const prepared = prepare(context, instruction, "write", true);
  const operand = frame.read(instruction.value);
  const data = frame.taint(instruction.value);
  yield* fenceIfPrivate(context, prepared);
  const old = yield* readFrom(
    context,
    prepared,
    { tags: updateTags(context, instruction.tags).read },
    instruction.copy,
  );
  const value = operator ? apply(operator, old.value, operand, type) : wrap(operand, type);
  if (value === undefined) throw fault("assertion", "division by zero");
  // What a later read is forwarded depends on the old value too, unless this is an exchange.
  const stored = operator ? mix(data, old.taint) : data;
  const dependencies = dependingOn(context, prepared.address, stored);
  const result = yield* completeUpdate(context, prepared, old, value, { ...dependencies });
  recordRead(context, prepared);
  recordWrite(context, prepared, value, stored, value !== old.value);
  frame.set(instruction.to, old.value, result);
}

/** The ways of a compare-exchange whose outcome is chosen before it reads. */
const enum Guess {
  Failure,
  /** The result depends on the register that was compared, and is only picked by the read. */
  SuccessKeeping,
  SuccessLoading,
}

/**
 * A failed compare-exchange orders nothing after the reads that its comparison depends on.
 * Those may then be revisited under it, so its outcome cannot follow from their values: it is
 * guessed, and a graph with a wrong guess is no execution.
 */
function guessCount(context: Context, prepared: Prepared, expected: Taint): number {
  const { runner, machine, previous } = context;
  if (!runner.dependencies || prepared.locations.length === 0) return 0;
  if (expected.pick.length === 0) return 0;
  if (runner.isAssembly && runner.dependencies === "arm") return 3;
  const { control, addressed } = machine.extras;
  const settled = new Set([...control.pick, ...addressed.pick, ...prepared.address.pick]);
  for (let action = previous; action; action = action.previous) {
    if (action.index >= machine.eventCount) continue;
    const isHere = action.location !== undefined && prepared.locations.includes(action.location);
    if (isHere && action.kind === "write") break;
    if (isHere || action.tags & Tag.Acquire) settled.add(action.index);
  }
  return expected.pick.every((index) => settled.has(index)) ? 0 : 2;
}

export function* compareExchange(context: Context, instruction: InstructionOf<"cas">): Operation {
  const { runner, machine } = context;
  const { frame } = machine;
  const expected = wrap(frame.read(instruction.expected), instruction.type);
  const desired = wrap(frame.read(instruction.desired), instruction.type);
  const compared = frame.taint(instruction.expected);
  const data = frame.taint(instruction.desired);
  const spurious = instruction.weak ? yield* chooseAmong(context, 2) : NO_CHOICE;
  if (spurious.value === 1) return yield* failSpuriously(context, instruction, expected, spurious);

  const prepared = prepare(context, instruction, "write", true);
  const count = guessCount(context, prepared, compared);
  const guess = count > 0 ? yield* chooseAmong(context, count) : undefined;
  if (prepared.group !== undefined) prepared.group = context.index;
  const chosen = mix(spurious.taint, guess?.taint ?? CLEAN);
  const isRiscv = runner.dependencies === "riscv";
  yield* fenceIfPrivate(context, prepared);
  const old = yield* readFrom(context, prepared, {
    tags: updateTags(context, instruction.tags).read,
    failureOrder: runner.keepsOrders ? instruction.failureOrder : "plain",
    ...dependingOn(context, prepared.address, CLEAN, chosen),
  });
  const isEqual = old.value === expected;
  const way: Guess = guess?.value ?? (isEqual ? Guess.SuccessKeeping : Guess.Failure);
  const succeeds = way !== Guess.Failure;
  let result = old.taint;
  if (succeeds) {
    const stored = mix(data, isRiscv ? compared : asPick(mix(compared, old.taint)));
    const dependencies = dependingOn(context, prepared.address, stored, chosen);
    const request = { ...dependencies, isConditional: guess === undefined };
    runner.hasConditionalWrites ||= request.isConditional;
    result = yield* completeUpdate(context, prepared, old, desired, request);
    if (runner.dependencies === "arm" && way === Guess.SuccessKeeping) {
      // A compiler may use either register for the old value, so C can count on neither.
      result = mix(runner.isAssembly ? compared : asPick(compared), asPick(result));
    }
    recordWrite(context, prepared, desired, stored, desired !== old.value);
  } else {
    if (runner.dependencies) {
      const skip: Request = { kind: "skip", ...dependingOn(context, CLEAN, CLEAN, chosen) };
      for (let i = 0; i < prepared.locations.length; i++) yield skip;
    }
    machine.failedUpdates++;
  }
  if (succeeds !== isEqual) machine.change({ isContradicted: true });
  machine.branchOn(chosen);
  recordRead(context, prepared);
  frame.set(instruction.to, old.value, result);
  frame.set(instruction.succeeded, Number(succeeds), mix(old.taint, mix(result, compared)));
}

/** A failure on equal values. One on unequal values is the strong form's, and is not repeated. */
function* failSpuriously(
  context: Context,
  instruction: InstructionOf<"cas">,
  expected: Value,
  choice: Choice,
): Operation {
  const { machine } = context;
  const access = { ...instruction, order: instruction.failureOrder };
  const prepared = prepare(context, access, "read", true);
  const old = yield* readFrom(context, prepared, {
    tags: updateTags(context, instruction.tags).read,
    onlyValue:
      prepared.locations.length === 1 ? extractBytes(expected, 0, prepared.bytes) : undefined,
    ...dependingOn(context, prepared.address, CLEAN, choice.taint),
  });
  const compared = machine.frame.taint(instruction.expected);
  if (old.value !== expected) {
    // Where later events need not wait for this read, the thread has to run on all the same.
    if (!context.runner.dependencies) throw new Halted({ reason: "assumption" });
    machine.change({ isContradicted: true });
  }
  machine.branchOn(choice.taint);
  machine.freeChoices++;
  machine.failedUpdates++;
  recordRead(context, prepared);
  machine.frame.set(instruction.to, expected, old.taint);
  machine.frame.set(instruction.succeeded, 0, mix(old.taint, compared));
}

export function* loadExclusive(
  context: Context,
  instruction: InstructionOf<"loadExclusive">,
): Operation {
  const { machine } = context;
  const address = machine.frame.read(instruction.address);
  const prepared = prepare(context, instruction, "read", true);
  const tags = (instruction.tags ?? 0) | Tag.Exclusive;
  const { value, taint, index } = yield* readFrom(context, prepared, { tags });
  recordRead(context, prepared);
  machine.change({ reservation: { address, index, value } });
  machine.frame.set(instruction.to, value, taint);
}

export function* storeExclusive(
  context: Context,
  instruction: InstructionOf<"storeExclusive">,
): Operation {
  const { runner, machine } = context;
  const { frame } = machine;
  const { reservation } = machine.extras;
  const choice = reservation ? yield* chooseAmong(context, 2) : { value: 1, taint: CLEAN };
  let status = CLEAN;
  if (reservation && choice.value === 0) {
    if (frame.read(instruction.address) !== reservation.address) {
      throw new Halted({ reason: "assumption" });
    }
    const prepared = prepare(context, instruction, "write", true);
    const value = frame.read(instruction.value);
    const data = frame.taint(instruction.value);
    if (runner.dependencies === "riscv" && !prepared.isPrivate) status = taintOf(context.index);
    runner.hasLoosePairs = true;
    yield* writeTo(context, prepared, value, {
      tags: (instruction.tags ?? 0) | Tag.Exclusive,
      pairedRead: reservation.index,
      ...dependingOn(context, prepared.address, data, choice.taint),
    });
    recordWrite(
      context,
      prepared,
      value,
      data,
      wrap(value, instruction.type) !== reservation.value,
    );
  } else if (reservation) {
    machine.freeChoices++;
    machine.failedUpdates++;
  }
  machine.branchOn(choice.taint);
  machine.change({ reservation: undefined });
  frame.set(instruction.status, choice.value, status);
}
