import type { Span } from "../../source/source-file";
import { constantFloat, constantValue } from "../../syntax/c/constant";
import { alignOf, alignUp, sizeOf } from "../../syntax/c/layout";
import { LIMITS } from "../../syntax/c/limits";
import { recoverable, syntaxError, unsupported } from "../../syntax/c/problems";
import { objectOf, type Initializer, type Variable } from "../../syntax/c/tree";
import { innermost, type Type } from "../../syntax/c/types";
import { bitsOfFloat } from "../float";
import { constant, type Operand } from "../instruction";
import { CACHE_LINE_BYTES, GLOBALS_END, GLOBALS_START, type Func, type Global } from "../program";
import { value } from "./expressions";
import { Frame } from "./frame";
import type { Module } from "./module";
import { shapeOf } from "./representation";

/** A tentative `int a[];` has one element. */
function completeType({ type, storedType }: Variable): Type {
  if (storedType) return storedType;
  return type.kind === "array" && type.length === undefined && !type.lengthVariable
    ? { ...type, length: 1 }
    : type;
}

function alignmentOf(variable: Variable): number {
  return Math.max(variable.align ?? 1, alignOf(variable.type, variable.span));
}

function setBits(bytes: Uint8Array, start: number, width: number, content: bigint): void {
  for (let done = 0; done < width;) {
    const shift = (start + done) % 8;
    const count = Math.min(8 - shift, width - done);
    const mask = ((1 << count) - 1) << shift;
    const at = Math.floor((start + done) / 8);
    bytes[at] = (bytes[at] & ~mask) | ((Number((content >> BigInt(done)) & 0xffn) << shift) & mask);
    done += count;
  }
}

/** Replaces each compound literal that initialises a struct by its own values. */
function flattened(entries: Initializer[], base = 0): Initializer[] {
  return entries.flatMap((entry) => {
    const source = entry.value.kind === "read" && entry.value.operand;
    const isKnown =
      source &&
      (source.kind === "compoundLiteral" || (source.kind === "variable" && source.type.isConst));
    const inner = isKnown && entry.type.kind === "record" && source.variable.initializer;
    return inner
      ? flattened(inner, base + entry.offset)
      : [{ ...entry, offset: base + entry.offset }];
  });
}

/** Lays out the objects of static duration. Only those that something refers to are kept. */
export class Globals {
  private next = GLOBALS_START;
  private readonly addresses = new Map<Variable, number>();
  private readonly used = new Map<Variable, Global>();
  private readonly threadLocals: Global[] = [];
  private readonly uninitialized: Variable[] = [];

  constructor(private readonly module: Module) {}

  /** Starts a new line with these variables, side by side. Returns the bytes that they take. */
  place(variables: Variable[]): number {
    const start = alignUp(this.next, Math.max(CACHE_LINE_BYTES, ...variables.map(alignmentOf)));
    let end = start;
    for (const variable of variables) {
      const bytes = sizeOf(completeType(variable), variable.span);
      const address = alignUp(end, alignmentOf(variable));
      end = address + bytes;
      if (bytes > LIMITS.objectBytes) {
        throw unsupported(
          `\`${variable.name}\` has too many bytes: the limit is ${LIMITS.objectBytes}`,
          variable.span,
        );
      }
      if (end > GLOBALS_END) {
        throw unsupported(
          `the globals have too many bytes: the limit is ${GLOBALS_END - GLOBALS_START}`,
          variable.span,
        );
      }
      this.addresses.set(variable, address);
    }
    // An empty line between objects, so that an overrun lands in none.
    this.next = alignUp(end, CACHE_LINE_BYTES) + CACHE_LINE_BYTES;
    return end - start;
  }

  isPlaced(variable: Variable): boolean {
    return this.addresses.has(variable);
  }

  /** Refuses, at `span`, a variable that has no known contents. */
  use(declared: Variable, span: Span): Global {
    const variable = objectOf(declared);
    if (variable.refusal) throw variable.refusal;
    const known = this.used.get(variable);
    if (known) return known;
    if (variable.isExternal)
      throw unsupported(`\`${variable.name}\` is declared but has no definition`, span);
    if (!this.isPlaced(variable)) this.place([variable]);
    const { isConst, isVolatile } = innermost(variable.type);
    const global: Global = {
      name: variable.name || "(literal)",
      span: variable.span,
      address: this.addresses.get(variable) ?? 0,
      shape: shapeOf(completeType(variable), variable.span),
      initial: new Uint8Array(),
    };
    if (variable.characters || (isConst && !isVolatile && variable.storage === "static"))
      global.readOnly = true;
    if (variable.storage === "thread") global.threadLocal = true;
    if (variable.isGhost) global.ghost = true;
    this.used.set(variable, global);
    this.initializeFrom(variable);
    return global;
  }

  /** By a work list, since initial values can link any number of globals in a chain. */
  private initializeFrom(first: Variable): void {
    if (this.uninitialized.push(first) > 1) return;
    try {
      for (const variable of this.uninitialized) {
        const global = this.used.get(variable);
        if (global) global.initial = this.initialBytes(variable);
      }
    } catch (error) {
      for (const variable of this.uninitialized) variable.refusal = recoverable(error);
      throw error;
    } finally {
      this.uninitialized.length = 0;
    }
  }

  private constantOf({ value: expression }: Initializer): bigint {
    const known = constantValue(expression);
    if (known !== undefined) return known;
    const real = constantFloat(expression);
    if (real !== undefined) return bitsOfFloat(real, sizeOf(expression.type, expression.span));
    const scratch = new Frame(this.module);
    const result = value(scratch, expression);
    if (scratch.code.length === 0 && result && "constant" in result) return BigInt(result.constant);
    const refused = scratch.code.find((instruction) => instruction.op === "unsupported");
    if (refused) throw unsupported(refused.message, refused.span);
    throw syntaxError("the initial value of a global must be a constant", expression.span);
  }

  private initialBytes({ characters, initializer = [], type, span }: Variable): Uint8Array {
    if (characters) {
      const stride = sizeOf(innermost(type), span);
      const bytes = new Uint8Array(characters.length * stride);
      characters.forEach((code, index) =>
        setBits(bytes, 8 * stride * index, 8 * stride, BigInt(code)),
      );
      return bytes;
    }
    const parts = flattened(initializer).map((entry) => ({
      start: 8 * entry.offset + (entry.bits?.start ?? 0),
      width: entry.bits?.width ?? 8 * sizeOf(entry.type, span),
      content: this.constantOf(entry),
    }));
    const bits = parts.reduce((most, { start, width }) => Math.max(most, start + width), 0);
    const bytes = new Uint8Array(Math.ceil(bits / 8));
    for (const { start, width, content } of parts) setBits(bytes, start, width, content);
    return bytes;
  }

  addressOf(f: Frame, variable: Variable, span: Span): Operand {
    if (objectOf(variable).isExternal && variable.linkage?.strength === "weak") return constant(0);
    const global = this.use(variable, span);
    if (!global.threadLocal) return constant(global.address);
    if (f.isCondition)
      throw syntaxError(`a condition cannot name the thread-local \`${variable.name}\``, span);
    if (!this.threadLocals.includes(global)) this.threadLocals.push(global);
    return f.compute(
      (to) => ({ op: "threadLocal", to, global: this.threadLocals.indexOf(global) }),
      span,
    );
  }

  /** The globals by rising address. Points each `threadLocal` instruction into that list. */
  finish(functions: Func[]): Global[] {
    const globals = [...this.used.values()].sort((a, b) => a.address - b.address);
    const indices = this.threadLocals.map((global) => globals.indexOf(global));
    for (const { code } of indices.length > 0 ? functions : []) {
      for (const instruction of code) {
        if (instruction.op === "threadLocal") instruction.global = indices[instruction.global];
      }
    }
    return globals;
  }
}
