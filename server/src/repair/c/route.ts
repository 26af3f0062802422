// Which points a thread passed between its events. A witness does not record the branches that
// made no event, so this is an estimate; a repair never rests on it, only the search for one.
import { spanKey } from "../../source/source-file";
import { isLvalue, type Expression, type Statement } from "../../syntax/c/tree";
import { childrenOf, walk, type Node } from "../../syntax/c/walk";
import type { Placed } from "../language";
import { lineage, type Block, type Entry, type Outline, type Point } from "./outline";

const JUMPS = ["return", "goto", "break", "continue"];

const isJump = ({ statement }: Entry): boolean => JUMPS.includes(statement.kind);

/** The expressions of a statement, without those of the statements inside it. */
export function ownExpressions(statement: Statement): Node[] {
  if (statement.kind === "block") return [];
  if (statement.kind === "if") return [statement.condition];
  return childrenOf(statement).filter(
    (child) => !("body" in statement && child === statement.body),
  );
}

function isInMemory(lvalue: Expression): boolean {
  if (lvalue.kind === "member") return isInMemory(lvalue.object);
  return lvalue.kind === "variable" ? lvalue.variable.storage !== "automatic" : isLvalue(lvalue);
}

function makesEvents({ statement }: Entry): boolean {
  let found = false;
  for (const expression of ownExpressions(statement)) {
    walk(expression, (node) => {
      if (node.kind === "read") found ||= isInMemory(node.operand);
      else if (node.kind === "assign" || node.kind === "modify") found ||= isInMemory(node.target);
      else if (node.kind === "intrinsic") found ||= !/assert|assume|nothing|output/.test(node.name);
      else found ||= node.kind === "call";
    });
  }
  return found;
}

/** The first jump out of a compound statement that can be reached with no event on the way. */
function quietExit(entry: Entry): Entry | undefined {
  const keepsBreaks = entry.statement.kind === "loop" || entry.statement.kind === "switch";
  for (const { entries } of entry.children) {
    for (const inner of entries) {
      if (makesEvents(inner)) break;
      const exit = isJump(inner) ? inner : quietExit(inner);
      if (exit && !(keepsBreaks && /break|continue/.test(exit.statement.kind))) return exit;
    }
  }
  return undefined;
}

function pointsOf(block: Block, from: number, to: number): Point[] {
  return block.entries.slice(from, to + 1).flatMap(({ point }) => point ?? []);
}

/** The points from `from` up to the entry, less those that a jump to a label passes over. */
function approach({ block, index }: Entry, from: number): Point[] {
  const between = block.entries.slice(Math.max(from - 1, 0), index);
  const isSkipped =
    between.some(isJump) || (from === 0 && block.owner?.statement.kind === "switch");
  const label = between.findLast(({ statement }) => statement.kind === "label");
  return pointsOf(block, isSkipped && label ? label.index + 1 : from, index);
}

/** From the start of `outer`, or of the function, down to `target`. */
function descend(target: Entry | undefined, outer?: Entry): Point[] {
  const chain = lineage(target);
  const inside = outer ? chain.slice(0, chain.indexOf(outer)) : chain;
  return inside.reverse().flatMap((entry) => approach(entry, 0));
}

/** Runs on from an entry to the end of its block, or to the jump that it most likely took. */
function runOut(start: Entry, points: Point[]): Entry | undefined {
  const { block, index } = start;
  if (isJump(start)) return start;
  const rest = block.entries.slice(index);
  // A statement that makes events did not run, so some exit before it was taken.
  const stop = rest.findIndex((entry) => entry !== start && (isJump(entry) || makesEvents(entry)));
  const missed = stop >= 0 && makesEvents(rest[stop]);
  const leaver = missed ? rest.slice(0, stop).findLast(quietExit) : undefined;
  const last = leaver ?? rest.find(isJump) ?? rest[rest.length - 1];
  for (const entry of rest.slice(0, last.index - index + 1)) {
    if (entry !== start && entry.point) points.push(entry.point);
    const exit = quietExit(entry);
    if (exit) points.push(...descend(exit, entry));
  }
  return leaver ? quietExit(leaver) : isJump(last) ? last : undefined;
}

/**
 * Within one call, from a statement on to `target`, or to the return if there is none. Undefined
 * where the call must end first.
 */
function travel(start: Entry, target: Entry | undefined): Point[] | undefined {
  const chain = lineage(target);
  if (start !== target && chain.includes(start)) return descend(target, start);
  const points: Point[] = [];
  for (let at: Entry | undefined = start; at;) {
    const { block, index }: Entry = at;
    const goal = chain.find((entry) => entry.block === block && entry.index > index);
    if (goal) return [...points, ...approach(goal, index + 1), ...descend(target, goal)];
    const jump: string | undefined = runOut(at, points)?.statement.kind;
    if (jump === "goto" && target) return [...points, ...approach(target, target.index)];
    if (jump === "return" || jump === "goto") break;
    at = lineage(block.owner).find(
      ({ statement: { kind } }) =>
        !jump || kind === "loop" || (kind === "switch" && jump === "break"),
    );
    if (at?.statement.kind === "loop" && jump !== "break" && chain.includes(at)) {
      return [...points, ...descend(target, at)];
    }
  }
  return target ? undefined : points;
}

function between(outline: Outline, a: Placed, b: Placed, isRepeat: boolean): Point[] {
  const [from, to] = [a, b].map(({ frames }) => frames.map((span) => outline.locate(span)));
  let shared = 0;
  const deepest = Math.min(from.length, to.length) - 1;
  while (shared < deepest && spanKey(a.frames[shared]) === spanKey(b.frames[shared])) shared++;
  const across = (depth: number, middle: Point[]): Point[] => [
    ...from
      .slice(depth + 1)
      .reverse()
      .flatMap((entry) => (entry && travel(entry, undefined)) ?? []),
    ...middle,
    ...to.slice(depth + 1).flatMap((entry) => descend(entry)),
  ];
  if (deepest < 0) return across(-1, []);
  if (from[shared] === to[shared] && !isRepeat) return across(shared, []);
  for (let depth = shared; depth >= 0; depth--) {
    const start = from[depth];
    // An annotation may call a function many times over.
    if (!start) return across(depth, []);
    const middle = travel(start, to[depth]);
    if (middle) return across(depth, middle);
  }
  return across(shared, []);
}

export function routeThrough(outline: Outline, thread: readonly Placed[]): Point[][] {
  /** The events since a point was last passed. One that comes again has gone round a loop. */
  let recent: Placed[] = [];
  const isSame = (a: Placed, b: Placed): boolean =>
    a.event.instruction === b.event.instruction &&
    a.event.kind === b.event.kind &&
    a.frames.map(spanKey).join() === b.frames.map(spanKey).join();
  return thread.map((placed, index) => {
    const previous = thread[index - 1] ?? { ...placed, frames: [] };
    const { instruction, group } = placed.event;
    // Our headers have loops of their own.
    const isRepeat = instruction?.span.file.isLibrary
      ? recent.length > 1 && isSame(recent[0], placed) && !isSame(previous, placed)
      : (group === undefined || group !== previous.event.group) &&
        recent.some((other) => isSame(other, placed));
    const points = between(outline, previous, placed, isRepeat);
    if (points.length > 0 || isRepeat) recent = [];
    recent.push(placed);
    return points;
  });
}
