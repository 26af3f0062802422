// The names under which the memory of an access can be flushed: the lvalue itself, the objects
// around it, what a caller passed for it, and the global that it happens to be.
import type { ExecutionLocation } from "../../execution/execution";
import { CACHE_LINE_BYTES, type Global, type Program } from "../../program/program";
import { Refusal } from "../../source/diagnostic";
import { encloses, textOf, type Span } from "../../source/source-file";
import { constantValue } from "../../syntax/c/constant";
import { signatureOf } from "../../syntax/c/intrinsics";
import { sizeOf } from "../../syntax/c/layout";
import { spell } from "../../syntax/c/spell";
import { withoutConversions, type Expression, type Variable } from "../../syntax/c/tree";
import { innermost, type Type } from "../../syntax/c/types";
import { reference, rvalue } from "../../syntax/c/typing";
import { walk } from "../../syntax/c/walk";
import type { LostAccess } from "../language";
import { inputsOf, isUnchangedIn, pointsNaming, spellAgain, type Inputs } from "./lvalues";
import { nodesAt } from "./orders";
import { lineage, type Entry, type Outline, type Point } from "./outline";
import { ownExpressions } from "./route";

export interface ObjectName {
  pointer: string;
  size: string;
  /** The addresses that it may cover. */
  start: number;
  end: number;
  /** Whether a flush of `pointer` alone covers the access. */
  isExact: boolean;
  /** Whether it names the same object everywhere. */
  isFixed: boolean;
  /** Whether it is right only for the values of this run, as `table[3]` is for `table[i]`. */
  isIncidental?: boolean;
  isValidAt(point: Point): boolean;
}

/** An object around an access, which starts from `least` to `most` bytes before it. */
interface Extent extends Pick<ObjectName, "pointer" | "size" | "isExact"> {
  bytes: number;
  least: number;
  most: number;
  /** Of the statement's own expression that it is taken from. */
  expression: Expression;
  inputs: Inputs;
}

/** Flushing more than this to save a change or two is no longer what anybody would write. */
const LARGEST_OBJECT = 4096;
/** No allocation shares one with another. */
const PAGE_BYTES = 2 ** 16;

const isSimple = (text: string): boolean => /^(?:[\w$.]|->|\[[^[\]]*\])+$/.test(text);
const grouped = (text: string): string => (isSimple(text) ? text : `(${text})`);

function bytesOf(type: Type, at: Span): number | undefined {
  try {
    return type.kind === "void" ? undefined : sizeOf(type, at);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function spellObject(lvalue: string, type: Type): Pick<ObjectName, "pointer" | "size"> {
  const address =
    type.kind === "array" ? lvalue : lvalue.replace(/^\*|^/, (star) => (star ? "" : "&"));
  const { isVolatile, isConst } = innermost(type);
  const pointer = isVolatile || isConst ? `(void *)${address}` : address;
  return { pointer, size: `sizeof(${lvalue})` };
}

/** The lvalue and the objects that hold it. The access starts at most `slack` bytes into it. */
function extentsOf(lvalue: Expression, least: number, most: number, isExact: boolean): Extent[] {
  const bytes = bytesOf(lvalue.type, lvalue.span);
  const inputs = inputsOf(lvalue);
  const isBitField = lvalue.kind === "member" && lvalue.field.bits !== undefined;
  const isNamed = !isBitField && !(lvalue.kind === "member" && lvalue.field.name === "");
  const own: Extent[] = [];
  if (bytes && inputs && isNamed) {
    const spelled = spellObject(spellAgain(lvalue), lvalue.type);
    const latest = Math.min(most, bytes - 1);
    own.push({ ...spelled, bytes, least, most: latest, isExact, expression: lvalue, inputs });
  }
  if (lvalue.kind === "member") {
    const { offset } = lvalue.field;
    const reach = isBitField ? Infinity : most + offset;
    return [...own, ...extentsOf(lvalue.object, least + offset, reach, isExact && !isNamed)];
  }
  const element =
    lvalue.kind === "dereference" && lvalue.pointer.kind === "offset" && lvalue.pointer;
  const array = element && withoutConversions(element.pointer);
  if (!array || array.kind !== "address" || array.operand.type.kind !== "array") return own;
  const index = constantValue(element.index);
  const skipped = Number(index ?? 0) * (bytes ?? 0);
  const reach = index === undefined ? Infinity : most + skipped;
  return [...own, ...extentsOf(array.operand, least + skipped, reach, false)];
}

function targetOf(pointer: Expression): Expression | undefined {
  const bare = withoutConversions(pointer);
  if (bare.kind === "address") return bare.operand;
  if (bare.type.kind !== "pointer") return undefined;
  const span = { ...bare.span, fromMacro: true };
  return { kind: "dereference", pointer: bare, type: bare.type.target, span };
}

/** The destination of `memcpy` and its kin. */
function destinationOf([pointer, ...rest]: Expression[]): Extent[] {
  const length = rest.at(1);
  const inputs = length && inputsOf(pointer, length);
  const target = targetOf(pointer);
  const around = target ? extentsOf(target, 0, Infinity, false) : [];
  if (!length || !inputs) return around;
  const bytes = Number(constantValue(length) ?? LARGEST_OBJECT);
  const spelled = { pointer: spell(pointer), size: spell(length), isExact: false };
  return [{ ...spelled, bytes, least: 0, most: bytes - 1, expression: pointer, inputs }, ...around];
}

/** All of `p[0]` to `p[n - 1]`, for `p[i]` in `for (...; i < n; ...)`. */
function sweepOf(lvalue: Expression, entry: Entry): Extent[] {
  if (lvalue.kind === "member") return sweepOf(lvalue.object, entry);
  if (lvalue.kind !== "dereference" || lvalue.pointer.kind !== "offset") return [];
  const { pointer, index } = lvalue.pointer;
  return lineage(entry).flatMap(({ statement }) => {
    const test = statement.kind === "loop" && statement.condition;
    const bound = test && withoutConversions(test);
    if (!bound || bound.kind !== "binary" || bound.operator !== "<") return [];
    const inputs = inputsOf(pointer, bound.right);
    if (!inputs || spell(bound.left) !== spell(index)) return [];
    const base = spell(pointer);
    const size = `${grouped(spell(bound.right))} * sizeof(*${grouped(base)})`;
    const reach = { bytes: LARGEST_OBJECT, least: 0, most: LARGEST_OBJECT - 1, isExact: false };
    return [{ pointer: base, size, ...reach, expression: lvalue, inputs }];
  });
}

function extentsAt(outline: Outline, { event, frames, location }: LostAccess): Extent[] {
  const span = frames[frames.length - 1];
  const entry = outline.locate(span);
  if (!entry) return [];
  const ofLvalue = (lvalue: Expression | undefined): Extent[] => {
    if (!lvalue) return [];
    const slack = Math.max(0, (bytesOf(lvalue.type, span) ?? 0) - location.bytes);
    return [...extentsOf(lvalue, 0, slack, slack < CACHE_LINE_BYTES), ...sweepOf(lvalue, entry)];
  };
  const isWrite = event.kind === "write";
  const extents = nodesAt(outline, span).flatMap((node) => {
    if (node.kind === "assign" || node.kind === "modify") return ofLvalue(node.target);
    if (node.kind === "read") return isWrite ? [] : ofLvalue(node.operand);
    if (node.kind === "intrinsic" && signatureOf(node.name).parameters[0] === "object") {
      return ofLvalue(targetOf(node.args[0]));
    }
    const isCopy = node.kind === "call" && isWrite && event.instruction?.span.file.isLibrary;
    return isCopy && node.args.length > 0 ? destinationOf(node.args) : [];
  });
  return extents.filter(({ bytes }, index) => index === 0 || bytes <= LARGEST_OBJECT);
}

/** C++'s `p = new T(...)`. What its initialisers write has no name there, but is a part of `*p`. */
function allocatedAt(outline: Outline, span: Span): Extent[] {
  const statement = outline.locate(span)?.statement;
  if (!statement || !outline.unit.isCpp) return [];
  const isNew = (value: Expression): boolean =>
    encloses(value.span, span) && /^(::\s*)?new\b/.test(textOf(value.span));
  const heldIn = (holder: Expression, expression: Expression): Extent[] => {
    const object = targetOf(rvalue(holder));
    const extents = object ? extentsOf(object, 0, Infinity, false) : [];
    return extents
      .filter(({ bytes }) => bytes <= LARGEST_OBJECT)
      .map((extent) => ({ ...extent, expression }));
  };
  if (statement.kind === "declaration") {
    return statement.variables.flatMap((variable) => {
      const value = variable.initializer?.at(0)?.value;
      return value && isNew(value) ? heldIn(reference(variable, variable.span), value) : [];
    });
  }
  const extents: Extent[] = [];
  for (const own of ownExpressions(statement)) {
    walk(own, (node) => {
      if (node.kind === "assign" && isNew(node.value)) extents.push(...heldIn(node.target, node));
    });
  }
  return extents;
}

/** The extent in the words of the caller, if it is named from parameters that do not change. */
function asPassed(outline: Outline, extent: Extent, inner: Entry, call: Span): Extent | undefined {
  const { parameters } = inner.block.definition.type;
  const node = nodesAt(outline, call).find((candidate) => candidate.kind === "call");
  const locals = [...extent.inputs.variables].filter(({ storage }) => storage === "automatic");
  const args = locals.flatMap((local) => node?.args[parameters.indexOf(local)] ?? []);
  const inputs = inputsOf(...args);
  const body = lineage(inner).at(-1)!.block.entries;
  if (!node || !inputs || locals.length === 0 || args.length < locals.length) return undefined;
  if (!body.every((entry) => isUnchangedIn(entry, extent.inputs))) return undefined;
  const passed = new Map(locals.map(({ name }, index) => [name, spellAgain(args[index])]));
  const rewrite = (text: string): string =>
    passed.get(text) ??
    text
      .replace(/(?<![\w$.]|->)[A-Za-z_$][\w$]*/g, (name) => grouped(passed.get(name) ?? name))
      .replace(/\(&([^()]+)\)->/g, "$1.")
      .replace(/\*\(&([^()]+)\)/g, "$1");
  const { pointer, size } = extent;
  return { ...extent, pointer: rewrite(pointer), size: rewrite(size), expression: node, inputs };
}

export class Objects {
  private readonly regions = new Map<Expression | Entry, Map<string, Set<Point>>>();
  private readonly locals = new Map<object, Set<string>>();

  constructor(
    private readonly outline: Outline,
    private readonly program: Program,
  ) {}

  namesOf(access: LostAccess): ObjectName[] {
    const { outline } = this;
    const { frames, location } = access;
    const global = this.program.globals.find(
      ({ address, shape }) =>
        address <= location.address && location.address < address + shape.bytes,
    );
    const names: ObjectName[] = [];
    let extents = frames.length > 0 ? extentsAt(outline, access) : [];
    for (let depth = frames.length - 1; depth >= 0 && extents.length > 0; depth--) {
      const entry = outline.locate(frames[depth]);
      if (!entry) break;
      names.push(...extents.flatMap((extent) => this.named(extent, entry, location, global)));
      const call = frames[depth - 1] as Span | undefined;
      extents = extents.flatMap((extent) => (call && asPassed(outline, extent, entry, call)) ?? []);
    }
    for (const frame of global ? [] : frames) {
      for (const extent of allocatedAt(outline, frame))
        names.push(...this.named(extent, outline.locate(frame)!, location, global));
    }
    const isNamedOutright = names.some(({ isFixed, isExact }) => isFixed && isExact);
    return global && !isNamedOutright ? [...names, ...this.byGlobal(global, location)] : names;
  }

  private named(
    extent: Extent,
    entry: Entry,
    { address }: ExecutionLocation,
    global: Global | undefined,
  ): ObjectName[] {
    const { pointer, size, bytes, least, most, isExact, expression, inputs } = extent;
    const page = address - (address % PAGE_BYTES);
    const [low, high] = global
      ? [global.address, global.address + global.shape.bytes]
      : [page, Infinity];
    const start = Math.max(low, address - most);
    const end = Math.min(high, address - least + bytes);
    const variables = [...inputs.variables];
    const isFixed = inputs.read.size === 0 && variables.every((v) => this.isGlobal(v));
    const isValidAt = isFixed
      ? (point: Point) => variables.every((variable) => this.isVisible(variable, point))
      : (point: Point) => this.regionOf(entry, expression, inputs).has(point);
    const name = { pointer, size, start, end, isExact, isFixed, isValidAt };
    if (isExact || global || least > 0 || start !== page) return [name];
    // One line of a large allocation, for a flush that takes no length.
    const offset = address - page - (address % CACHE_LINE_BYTES);
    const inner = offset === 0 ? pointer : `(char *)${grouped(pointer)} + ${offset}`;
    const line = {
      start: page + offset,
      end: page + offset + 1,
      isExact: true,
      isIncidental: true,
    };
    return [name, { ...name, ...line, pointer: inner, size: "1" }];
  }

  private regionOf(entry: Entry, expression: Expression, inputs: Inputs): Set<Point> {
    const known = this.regions.get(entry) ?? new Map<string, Set<Point>>();
    this.regions.set(entry, known);
    const key = [...inputs.read, ...[...inputs.variables].map(({ name }) => name)].join();
    if (!known.has(key)) known.set(key, pointsNaming(entry, expression, inputs));
    return known.get(key)!;
  }

  private byGlobal(global: Global, { name, address, bytes }: ExecutionLocation): ObjectName[] {
    const variable = this.outline.unit.scope.bindings.get(global.name);
    if (variable?.kind !== "variable") return [];
    const common = {
      isFixed: true,
      isIncidental: true,
      isValidAt: (point: Point) => this.isVisible(variable, point),
    };
    const [member, offset] = name.split("+");
    const inner = offset
      ? { pointer: `(char *)&${member} + ${offset}`, size: String(bytes) }
      : spellObject(member, { kind: "void", isVolatile: innermost(variable.type).isVolatile });
    const own = { ...common, ...inner, start: address, end: address + bytes, isExact: true };
    if (global.shape.bytes === bytes) return [{ ...own, isIncidental: false }];
    if (global.shape.bytes > LARGEST_OBJECT) return [own];
    const whole = {
      start: global.address,
      end: global.address + global.shape.bytes,
      isExact: false,
    };
    return [own, { ...common, ...spellObject(global.name, variable.type), ...whole }];
  }

  private isGlobal(variable: Variable): boolean {
    const isOuter = this.outline.unit.scope.bindings.get(variable.name) === variable;
    return isOuter && variable.storage === "static";
  }

  private isVisible({ name, span }: Variable, { entry }: Point): boolean {
    const { definition } = entry.block;
    const { body } = definition;
    if (!this.locals.has(definition)) {
      const names = new Set(definition.type.parameters.map((parameter) => parameter.name));
      walk(body, (node) => {
        if (node.kind === "declaration") for (const local of node.variables) names.add(local.name);
      });
      this.locals.set(definition, names);
    }
    const isDeclared = span.file !== body.span.file || span.end <= body.span.start;
    return (isDeclared || encloses(body.span, span)) && !this.locals.get(definition)!.has(name);
  }
}
