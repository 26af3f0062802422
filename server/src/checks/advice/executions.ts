// What the executions of a program leave at risk when their threads end.
import { Durability, persistentWrites } from "../../execution/durability";
import type { EventId, Execution, ExecutionEvent } from "../../execution/execution";
import type { Block } from "../../execution/memory";
import type { Snapshot } from "../../execution/snapshot";
import { Stop } from "../../explore/budget";
import { explore, type Visitor } from "../../explore/explore";
import type { Leaf } from "../../explore/leaf";
import type { Model } from "../../models/model";
import type { Program } from "../../program/program";
import { spanKey } from "../../source/source-file";
import { innermost } from "../../syntax/c/types";
import { findWrongFlush, framesOf } from "../missed-write";
import type { Subject } from "../subject";
import { nameOf } from "../words";
import type { Risk } from "./advice";

// Advice is no verdict, so it has a short search of its own, and a long one is not slowed.
const EVENTS_EXAMINED = 20_000;
/** Each is about a thousand steps of the search. */
const LOOKS = 200;

interface Candidate {
  risk: Risk;
  /** Its declaration or allocation, which is the same in every execution. */
  object: Block["span"] | string;
  block: Block;
  /** Whether the write puts back what was there at the start, as unlocking does. */
  restores: boolean;
}

const objectOf = (block: Block): Candidate["object"] =>
  block.kind === "file" ? block.name : block.span;

/** A mutex or a thread's handle means nothing after a crash. */
function isBookkeeping({ instruction }: ExecutionEvent): boolean {
  const file = instruction?.span.file;
  return (
    !!file?.isLibrary &&
    /^<(pthread\.h|threads\.h|semaphore\.h|fenceline\/threads\/)/.test(file.path)
  );
}

/** The writes that the execution ends with. A flush of one serves for those before it too. */
function finalWrites(execution: Execution): EventId[] {
  const { events, locations } = execution;
  const isFinal = (id: EventId): boolean => locations[events[id].location!].coherence.at(-1) === id;
  return persistentWrites(execution).filter((id) => isFinal(id) && !isBookkeeping(events[id]));
}

class Risks implements Visitor {
  private readonly candidates = new Map<string, Candidate>();
  private readonly flushed = new Set<Candidate["object"]>();
  private examined = 0;
  private hasFiles = false;

  constructor(private readonly program: Program) {}

  visit(leaf: Leaf): void {
    if (!leaf.isFinished) return;
    this.examine(leaf.crashSnapshot());
    if (this.examined > EVENTS_EXAMINED) throw new Stop("satisfied");
  }

  private examine({ execution, originals }: Snapshot): void {
    const { events, locations, threads } = execution;
    this.examined += events.length;
    const durability = new Durability(execution);
    const freed = new Set(originals.map((e) => (e.kind === "free" ? e.action.block : undefined)));
    for (const id of finalWrites(execution)) {
      const write = events[id];
      const { block } = originals[id].history.location;
      if (freed.has(block)) continue;
      this.hasFiles ||= block.kind === "file";
      const fate = durability.of(id);
      const flush = fate.kind === "unflushed" ? undefined : events[fate.flush];
      if (flush) this.flushed.add(objectOf(block));
      // The model lets the end of a thread wait for a non-temporal store, but no code asks it to.
      if (fate.kind === "durable" && events[fate.by].kind !== "end") continue;
      const key = [write, flush].map((event) => event && spanKey(event.span!)).join();
      if (this.candidates.has(key)) continue;
      const risk = {
        write: framesOf(write),
        name: nameOf(execution, id),
        owner: threads[(flush ?? write).thread].name,
        flush: flush && framesOf(flush),
        wrongFlush: flush ? undefined : findWrongFlush(this.program, execution, id),
      };
      const restores = events[locations[write.location!].coherence[0]].value === write.value;
      this.candidates.set(key, { risk, object: objectOf(block), block, restores });
    }
    const flushedLines = new Set(events.map((e) => (e.kind === "flush" ? e.cacheLine : undefined)));
    for (const { cacheLine, coherence } of locations) {
      const { block } = originals[coherence[0]].history.location;
      if (flushedLines.has(cacheLine)) this.flushed.add(objectOf(block));
    }
  }

  private isVolatile({ global }: Block): boolean {
    const variable = global && this.program.unit?.globals.find(({ name }) => name === global.name);
    return !!variable && innermost(variable.type).isVolatile === true;
  }

  get risks(): Risk[] {
    return [...this.candidates.values()].flatMap(({ risk, object, block, restores }) => {
      if (this.flushed.has(object) || block.kind === "file") return [risk];
      const isScratch = restores || this.hasFiles || this.isVolatile(block);
      return isScratch && !risk.wrongFlush ? [] : [{ ...risk, neverFlushed: object }];
    });
  }
}

export function risksInExecutions(
  program: Program,
  model: Model,
  bounds: Subject["bounds"],
): Risk[] {
  const visitor = new Risks(program);
  let looks = 0;
  const onProgress = (): void => {
    if (++looks > LOOKS) throw new Stop("satisfied");
  };
  explore(program, model, visitor, { ...bounds, onProgress });
  return visitor.risks;
}
