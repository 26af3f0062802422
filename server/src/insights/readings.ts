// What one load reads, over all executions and all recoveries.
import type { Action } from "../execution/action";
import { sourceOf, type Event } from "../execution/graph";
import type { Location } from "../execution/memory";
import type { Names } from "../execution/names";
import { exploreEveryRun } from "../explore/every-run";
import type { Leaf } from "../explore/leaf";
import type { SurvivingMemory } from "../explore/surviving-memory";
import type { Model } from "../models/model";
import { constant, type Instruction, type InstructionOf } from "../program/instruction";
import type { Program } from "../program/program";
import { rewriteFunction } from "../program/rewrite";
import type { Value } from "../program/value";
import type { Span } from "../source/source-file";
import type { Searched, Study } from "./study";

export type Load = InstructionOf<"load" | "loadExclusive" | "update" | "cas">;

export interface Reading {
  thread: string;
  location: string;
  address: number;
  value: Value | undefined;
  /** The value as the user would write it. */
  text: string;
  /** The write's place; none for the initial value. */
  origin?: Span;
  /** Whether the write came before a crash, and the read after it. */
  hasSurvived: boolean;
  /** The heap blocks that the location and the value name, with where each was allocated. */
  heapBlocks: [name: string, span: Span][];
}

export function isLoad(instruction: Instruction): instruction is Load {
  return ["load", "loadExclusive", "update", "cas"].includes(instruction.op);
}

function isAt(instruction: Instruction | undefined, { file, start, end }: Span): boolean {
  const span = instruction?.span;
  return span?.start === start && span.end === end && span.file === file;
}

/**
 * The search skips a stale read that blocks its thread at once, as in a spin loop. A choice among
 * one value after the load changes no behaviour, and keeps those reads.
 */
function keepingEveryRead(program: Program, span: Span): Program {
  const isWatched = (step: Instruction): boolean => isLoad(step) && isAt(step, span);
  const functions = program.functions.map((func) => {
    if (!func.code.some(isWatched)) return func;
    const [low, high] = [constant(0), constant(0)];
    const choice: Instruction = { op: "choose", to: func.registerCount, low, high, span };
    const rewritten = rewriteFunction(func, (step) => (isWatched(step) ? [step, choice] : [step]));
    return { ...rewritten, registerCount: func.registerCount + 1 };
  });
  return { ...program, functions };
}

/** The latest write before a crash that left the value; none if it is the initial one. */
function survivorOf(memory: SurvivingMemory | undefined, location: Location): Span | undefined {
  if (!memory) return undefined;
  const write = memory.chosen.get(location)?.write;
  const span = write === undefined ? undefined : memory.snapshot.execution.events[write].span;
  return span ?? survivorOf(memory.before, location);
}

export function findReadings(study: Study, model: Model, span: Span): Searched<Reading[]> {
  const program = keepingEveryRead(study.program, span);
  const readings = new Map<string, Reading>();
  const seen = new WeakMap<Action, WeakSet<Action>>();
  let names: Names | undefined;

  const record = (leaf: Leaf, read: Event): void => {
    const write = sourceOf(read)!;
    const isInitial = write.index < 0;
    if (!isInitial) {
      const writes = seen.get(read.action) ?? new WeakSet();
      if (writes.has(write.action)) return;
      seen.set(read.action, writes.add(write.action));
    }
    const { value, action } = read;
    const location = action.location!;
    const origin = isInitial ? survivorOf(leaf.surviving, location) : write.action.place.span;
    const hasSurvived = isInitial && origin !== undefined;
    const thread = read.thread.launch!.name;
    const { address } = location;
    const key = `${thread} ${address} ${value} ${origin?.start} ${origin?.file.path} ${hasSurvived}`;
    if (readings.has(key)) return;
    names ??= leaf.names();
    const name = names.location(location);
    const text = names.value(value, location, (action.instruction as Load).type.signed);
    const target = text.startsWith("&") ? leaf.runner.memory.blockNear(Number(value)) : undefined;
    const heapBlocks = [location.block, target].flatMap((block): Reading["heapBlocks"] =>
      block?.kind === "heap" && !block.span.file.isLibrary
        ? [[names!.block(block), block.span]]
        : [],
    );
    const reading = { thread, location: name, address, value, text, origin, hasSurvived };
    readings.set(key, { ...reading, heapBlocks });
  };
  const visit = (leaf: Leaf): void => {
    for (const event of leaf.graph.liveEvents()) {
      if (event.kind === "read" && isAt(event.action.instruction, span)) record(leaf, event);
    }
  };
  const restart = (): void => {
    // A restart may split a location in parts, and has a memory of its own to name.
    readings.clear();
    names = undefined;
  };
  const concerns = (instruction: Instruction): boolean => isAt(instruction, span);
  const cuts = exploreEveryRun(program, model, { visit, restart, concerns }, study.bounds());
  return { value: [...readings.values()], cut: study.describeCuts(cuts) };
}
