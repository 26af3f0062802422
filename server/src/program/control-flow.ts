import type { Span } from "../source/source-file";
import type { Instruction, Operand, Register, Target } from "./instruction";
import type { Func } from "./program";

export interface Loop {
  /** Counts the function's loops from 0. */
  index: number;
  header: Target;
  span: Span;
  /** The instructions that lead back to the header. */
  latches: Set<Target>;
  /** The registers that may be read, from the header on, before they are set. */
  live: Register[];
  /** The `iterate` that starts its body, if it has one. */
  marker?: Target;
}

export function successors(code: readonly Instruction[], at: Target): Target[] {
  const instruction = code[at];
  switch (instruction.op) {
    case "jump":
      return [instruction.target];
    case "branch":
      return [instruction.ifTrue, instruction.ifFalse];
    case "return":
    case "exitThread":
    case "unsupported":
      return [];
    default:
      return [at + 1];
  }
}

function isOperand(value: unknown): value is Operand {
  return typeof value === "object" && value !== null && "register" in value;
}

export function registersRead(instruction: Instruction): Register[] {
  const operands = Object.values(instruction).flat().filter(isOperand);
  return operands.flatMap((operand) => ("register" in operand ? [operand.register] : []));
}

export function registersSet(instruction: Instruction): Register[] {
  if (instruction.op === "call") return instruction.results;
  if (instruction.op === "cas") return [instruction.to, instruction.succeeded];
  if (instruction.op === "storeExclusive") return [instruction.status];
  return "to" in instruction ? [instruction.to] : [];
}

/** The loops of a function, at the indices of their headers. Any cycle passes through a latch. */
export function findLoops({ code }: Func, readBy = registersRead): (Loop | undefined)[] {
  const loops = new Array<Loop | undefined>(code.length + 1).fill(undefined);
  let count = 0;
  for (const [latch, header] of backEdges(code)) {
    const loop = (loops[header] ??= {
      index: count++,
      header,
      span: code[latch].span,
      latches: new Set(),
      live: [],
    });
    loop.latches.add(latch);
  }
  if (count === 0) return loops;
  const live = liveRegisters(code, readBy);
  for (const loop of loops) {
    if (!loop) continue;
    loop.live = [...live[loop.header]];
    loop.marker = findMarker(code, loop);
    if (loop.marker !== undefined) loop.span = code[loop.marker].span;
  }
  return loops;
}

/** A C loop's marker has the span of its jump back. */
function findMarker(code: readonly Instruction[], loop: Loop): Target | undefined {
  const latches = [...loop.latches];
  for (let at = loop.header; at <= Math.max(...latches); at++) {
    const { op, span } = code[at];
    if (op !== "iterate") continue;
    if (latches.some((latch) => code[latch].span.start === span.start)) return at;
  }
  return undefined;
}

function backEdges(code: readonly Instruction[]): [Target, Target][] {
  const edges: [Target, Target][] = [];
  if (code.length === 0) return edges;
  const state = new Array<"open" | "done" | undefined>(code.length);
  const path = [{ at: 0, pending: successors(code, 0) }];
  state[0] = "open";
  while (path.length > 0) {
    const { at, pending } = path[path.length - 1];
    const next = pending.shift();
    if (next === undefined) {
      state[at] = "done";
      path.pop();
    } else if (state[next] === "open") {
      edges.push([at, next]);
    } else if (next < code.length && state[next] === undefined) {
      state[next] = "open";
      path.push({ at: next, pending: successors(code, next) });
    }
  }
  return edges;
}

/** For each instruction, the registers that may be read from there on before they are set. */
export function liveRegisters(
  code: readonly Instruction[],
  readBy = registersRead,
): Set<Register>[] {
  const predecessors = code.map((): Target[] => []);
  code.forEach((_, at) => successors(code, at).forEach((next) => predecessors[next]?.push(at)));
  const set = code.map(registersSet);
  const live = code.map(() => new Set<Register>());
  code.forEach((instruction, use) => {
    for (const register of readBy(instruction)) {
      const pending = [use];
      for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
        if (live[at].has(register)) continue;
        live[at].add(register);
        pending.push(...predecessors[at].filter((before) => !set[before].includes(register)));
      }
    }
  });
  return live;
}
