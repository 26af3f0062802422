// What the functions of a file with nothing to run leave at risk when they return.
import type { Model } from "../../models/model";
import { calleeOf } from "../../program/barriers";
import type { Func, Program } from "../../program/program";
import { instructionsOf } from "../../program/rewrite";
import { spanKey, textOf, type Span } from "../../source/source-file";
import { spellTarget } from "../../syntax/c/spell";
import { argumentsAt, wrongFlushAmong } from "../wrong-flush";
import type { Risk } from "./advice";
import { actionAt, kindAt } from "./objects";
import type { Flush, Pending } from "./pending";
import { Routines } from "./routines";
import { areRelated, termOfKind } from "./sums";
import { Walk, type Ending, type Watcher } from "./walk";

/** Such a name says that the rest is left to callers in other files. */
const LEAVES_THE_FENCE = /no_?(drain|s?fence|barrier|flush|persist)/i;
const LEAVES_THE_FLUSH = /no_?(flush|persist)/i;

/**
 * Nothing says where a pointer leads, so the file's own habits must: a kind of object is
 * persistent if one of that kind is flushed, or if persistent memory is made to point to one.
 */
class Habits implements Watcher {
  private readonly kinds = new Map<string, object | undefined>();
  private readonly persistent = new Set<object | undefined>();
  private readonly links: [holder: object | undefined, target: object | undefined][] = [];
  flushesGlobals = false;
  flushesAnything = false;

  constructor(private readonly program: Program) {}

  /** A helper's raw pointer says less than what its caller passed, so each frame counts. */
  kindsOf(frames: readonly Span[]): object[] {
    return frames.flatMap((span) => {
      const key = spanKey(span);
      if (!this.kinds.has(key)) this.kinds.set(key, kindAt(this.program, span));
      return this.kinds.get(key) ?? [];
    });
  }

  kindOf({ frames }: Pending): object | undefined {
    return this.kindsOf(frames.slice(0, 1)).at(0);
  }

  flushes({ frames, address }: Flush): void {
    this.flushesAnything = true;
    this.flushesGlobals ||= termOfKind(address, "global") !== undefined;
    this.persistent.add(this.kindsOf(frames.slice(0, 1)).at(0));
  }

  covers(write: Pending): void {
    this.persistent.add(this.kindOf(write));
  }

  writes(write: Pending, earlier: readonly Pending[]): void {
    const { value } = write;
    for (const target of earlier.filter(({ address }) => value && areRelated(value, address))) {
      this.links.push([this.kindOf(write), this.kindOf(target)]);
    }
  }

  isPersistent(write: Pending): boolean {
    const kind = this.kindOf(write);
    const isKnown = (each: object | undefined): boolean => !!each && this.persistent.has(each);
    return (
      isKnown(kind) ||
      this.links.some(([holder, target]) => !!kind && target === kind && isKnown(holder))
    );
  }
}

/** The functions that nothing here calls. The others are judged by what their callers go on to do. */
function entryPoints(program: Program): Func[] {
  const called = new Set<Func | undefined>();
  for (const func of program.functions) {
    for (const callee of func.code.map((instruction) => calleeOf(program, instruction))) {
      if (callee !== func) called.add(callee);
    }
  }
  return program.functions.filter((func) => func.span.file === program.source && !called.has(func));
}

function nameOf(program: Program, { text, frames: [span] }: Pending): string {
  const pointer = argumentsAt(program, span).at(0);
  const object = pointer?.kind === "address" ? textOf(pointer.span).replace(/^&/, "") : undefined;
  return `\`${text ?? object ?? (pointer ? spellTarget(pointer) : "memory")}\``;
}

/** A new object that is handed back is the caller's to finish. */
function isReturned({ address }: Pending, { values }: Ending): boolean {
  return !!termOfKind(address, "heap") && values.some((value) => areRelated(value, address));
}

export function risksInFunctions(program: Program, model: Model): Risk[] {
  const routines = new Routines(program, model);
  const habits = new Habits(program);
  const left = entryPoints(program).flatMap((func) =>
    new Walk(program, model, routines, habits)
      .endingsOf(func)
      .flatMap((ending) => ending.world.pending.map((write) => ({ func, write, ending }))),
  );
  const hasFlushes =
    habits.flushesAnything || instructionsOf(program).some(({ op }) => op === "flush");
  return left.flatMap(({ func: { name: owner }, write, ending }): Risk[] => {
    const { frames, flush, text, misses, address } = write;
    const risk = { write: frames, name: nameOf(program, write), owner, flush };
    if (flush) return LEAVES_THE_FENCE.test(owner) ? [] : [risk];
    if (LEAVES_THE_FLUSH.test(owner) || isReturned(write, ending)) return [];
    const wrongFlush = wrongFlushAmong(program, { frames, name: risk.name, text }, misses);
    if (wrongFlush || habits.isPersistent(write)) return [{ ...risk, wrongFlush }];
    // A global that is set before another is flushed looks meant to persist; a counter does not.
    const isSet = !!text && actionAt(program, frames[0])?.kind === "assign" && misses.length > 0;
    const isLikely = isSet && habits.flushesGlobals && !!termOfKind(address, "global");
    return isLikely || !hasFlushes
      ? [{ ...risk, neverFlushed: habits.kindOf(write) ?? owner }]
      : [];
  });
}
