// C11 6.7.9: designators, and braces that may be left out.
import type { Span } from "../../../source/source-file";
import { constantFloat, constantValue } from "../constant";
import { layoutOf, pathToField, positionOf, sizeOf } from "../layout";
import { LimitExceeded, LIMITS } from "../limits";
import { syntaxError, unsupported } from "../problems";
import { siteOf } from "../token";
import type { Expression, Initializer, Variable } from "../tree";
import {
  areCompatible,
  INT,
  isScalar,
  typeName,
  unqualified,
  type Bits,
  type Field,
  type Type,
} from "../types";
import { assignable, convert, integer, missingMember } from "../typing";
import { parseAssignment, parseConstant } from "./expressions";
import type { Parser } from "./parser";

interface Subobject {
  type: Type;
  offset: number;
  bits?: Bits;
}

/** An aggregate being filled, and which of its parts is next. */
interface Level extends Subobject {
  index: number;
}

function stringFor(type: Type, value: Expression): number[] | undefined {
  const isText = type.kind === "array" && type.element.kind === "integer";
  return isText && value.kind === "variable" ? value.variable.characters : undefined;
}

/** So that a `const` variable can stand in a constant expression. */
function folded(value: Expression): Expression {
  const { kind, type, span } = value;
  if (kind === "integer") return value;
  const known = constantFloat(value) ?? constantValue(value);
  if (known === undefined) return value;
  return typeof known === "number"
    ? { kind: "float", value: known, type, span }
    : integer(known, type, span);
}

class InitializerReader {
  entries: Initializer[] = [];
  /** The elements that the array of no stated length needs. */
  length = 0;
  private end = 0;

  constructor(
    private readonly p: Parser,
    private readonly whole: Subobject,
    /** The last member of `whole`, if that is an array which may be given its length here. */
    private readonly flexible?: Field,
  ) {}

  private get here(): Span {
    return siteOf(this.p.token);
  }

  read(): void {
    if (this.p.at("{")) return this.readBraces(this.whole);
    const value = parseAssignment(this.p);
    if (this.whole.type.kind === "array" && !stringFor(this.whole.type, value)) {
      throw syntaxError("an array's initialiser needs braces", value.span);
    }
    this.set(this.whole, value);
  }

  private add(entry: Initializer): void {
    this.end = Math.max(this.end, entry.offset + 1);
    if (this.entries.push(entry) <= LIMITS.initializers) return;
    throw new LimitExceeded("too many initial values", LIMITS.initializers, entry.value.span);
  }

  private set(target: Subobject, given: Expression): void {
    const { type, offset } = target;
    const text = stringFor(type, given);
    if (text && type.kind === "array") {
      if (text.length > (type.length ?? Infinity))
        throw syntaxError("this string is too long for its array", given.span);
      if (type.length === undefined && target !== this.whole)
        this.checkFlexible(target, given.span);
      this.extend(target, text.length + 1);
      const stride = sizeOf(type.element, given.span);
      this.clear(target);
      text.forEach((code, index) => {
        const value = convert(integer(code, INT, given.span), unqualified(type.element));
        this.add({ offset: offset + index * stride, type: type.element, value });
      });
      return;
    }
    const value = assignable(given, type);
    this.add({ offset, type, bits: target.bits, value: type.isConst ? folded(value) : value });
  }

  /** A part that is initialised again starts from zero. */
  private clear({ type, offset, bits }: Subobject): void {
    if (offset >= this.end || bits || (type.kind === "array" && type.length === undefined)) return;
    const end = offset + sizeOf(type, this.here);
    this.entries = this.entries.filter((entry) => {
      const at = entry.offset + (entry.bits?.units[0].offset ?? 0);
      return at < offset || at >= end;
    });
  }

  private partOf(level: Level, at: Span): Subobject | undefined {
    const { type, offset, index } = level;
    if (type.kind === "record") {
      const field = layoutOf(type, at).fields.at(index);
      return field && { type: field.type, offset: offset + field.offset, bits: field.bits };
    }
    if (type.kind !== "array") return index === 0 ? { type, offset, bits: level.bits } : undefined;
    if (type.length === undefined && type !== this.whole.type) this.checkFlexible(level, at);
    if (index >= (type.length ?? Infinity)) return undefined;
    return { type: type.element, offset: offset + index * sizeOf(type.element, at) };
  }

  private checkFlexible({ offset }: Subobject, at: Span): void {
    if (offset === this.flexible?.offset) return;
    const message = "only a global or `static` struct's own flexible array can be initialised";
    throw syntaxError(message, at);
  }

  /** Notes that the elements of `array` up to `count` have values. */
  private extend({ type, offset }: Subobject, count: number): void {
    const isOpen = type.kind === "array" && type.length === undefined;
    if (isOpen && offset === (this.flexible ?? this.whole).offset)
      this.length = Math.max(this.length, count);
  }

  private next(path: Level[], at: Span): Subobject {
    const part = this.partOf(path[path.length - 1], at);
    if (part) return part;
    throw syntaxError(
      `too many initial values for \`${typeName(path[path.length - 1].type)}\``,
      at,
    );
  }

  private descend(path: Level[], at: Span): void {
    path.push({ ...this.next(path, at), index: 0 });
  }

  private designateField(path: Level[]): void {
    const name = this.p.expectName("a member's name");
    const at = siteOf(name);
    const { type } = path[path.length - 1];
    const fields = type.kind === "record" && pathToField(type, name.text, at);
    if (!fields) throw missingMember(type, name);
    fields.forEach((field, depth) => {
      if (depth > 0) this.descend(path, at);
      const level = path[path.length - 1];
      if (level.type.kind === "record")
        level.index = positionOf(layoutOf(level.type, at).fields, field);
    });
  }

  /** Returns how many more elements a GNU range covers. */
  private designateElement(level: Level): number {
    const { p } = this;
    const start = p.position;
    const low = Number(parseConstant(p));
    const high = p.accept("...") ? Number(parseConstant(p)) : low;
    const length = level.type.kind === "array" ? (level.type.length ?? LIMITS.objectBytes) : 0;
    if (low < 0 || high < low || high >= length) {
      throw syntaxError(`\`${typeName(level.type)}\` has no such element`, p.spanFrom(start));
    }
    p.expect("]");
    if (high > low && !p.at("="))
      throw unsupported("a range must be the last designator", p.spanFrom(start));
    level.index = low;
    return high - low;
  }

  private readDesignators(path: Level[]): number {
    const { p } = this;
    let repeats = 0;
    path.length = 1;
    if (p.atName) {
      this.designateField(path);
      p.expect(":");
      return repeats;
    }
    for (let isFirst = true; p.at(".") || p.at("["); isFirst = false) {
      if (!isFirst) this.descend(path, this.here);
      if (p.advance().text === ".") this.designateField(path);
      else repeats = this.designateElement(path[path.length - 1]);
    }
    // Old GNU C has no `=` after an index.
    if (!p.accept("=") && p.peek(-1).text !== "]") p.expect("=");
    return repeats;
  }

  private readValue(path: Level[]): void {
    if (this.p.at("{")) return this.readBraces(this.next(path, this.here));
    const value = parseAssignment(this.p);
    for (;;) {
      const part = this.next(path, value.span);
      const isWhole =
        part.type.kind === "record" &&
        areCompatible(unqualified(part.type), unqualified(value.type));
      const isAggregate = part.type.kind === "record" || part.type.kind === "array";
      if (!isAggregate || isWhole || stringFor(part.type, value)) return this.set(part, value);
      this.descend(path, value.span);
    }
  }

  /** Copies the element just read over the rest of its range. */
  private repeat(level: Level, repeats: number): void {
    const { type, offset } = this.next([level], this.here);
    const stride = sizeOf(type, this.here);
    const element = this.entries.filter(
      (entry) => entry.offset >= offset && entry.offset < offset + stride,
    );
    for (let copy = 1; copy <= repeats && element.length > 0; copy++) {
      if (!isScalar(type)) this.clear({ type, offset: offset + copy * stride });
      for (const entry of element) this.add({ ...entry, offset: entry.offset + copy * stride });
    }
    const once = element.find(
      ({ value }) =>
        value.kind !== "address" && (constantFloat(value) ?? constantValue(value)) === undefined,
    );
    if (once && this.p.function)
      throw unsupported("a range needs a constant value", once.value.span);
    level.index += repeats;
  }

  private stepPast(path: Level[]): void {
    for (;;) {
      const level = path[path.length - 1];
      const isUnion = level.type.kind === "record" && level.type.record.isUnion;
      level.index = isUnion ? Number.MAX_SAFE_INTEGER : level.index + 1;
      if (path.length === 1 || this.partOf(level, this.here)) return;
      path.pop();
    }
  }

  private readBraces(target: Subobject): void {
    const { p } = this;
    p.expect("{");
    this.clear(target);
    const isText = target.type.kind === "array" && target.type.element.kind === "integer";
    const path: Level[] = [{ ...target, index: 0 }];
    while (!p.at("}")) {
      if (isText && p.token.kind === "string" && p.peek().text !== "[") {
        this.set(target, parseAssignment(p));
      } else {
        const isDesignated = p.at(".") || p.at("[") || (p.atName && p.peek().text === ":");
        const repeats = isDesignated ? this.readDesignators(path) : 0;
        const level = path[path.length - 1];
        p.nested(() => this.readValue(path));
        if (repeats > 0) this.repeat(level, repeats);
        for (const open of path) this.extend(open, open.index + 1);
        this.stepPast(path);
      }
      if (!p.accept(",") && !p.at("}")) throw p.expected("`,` or `}`");
    }
    p.advance();
  }
}

function flexibleMemberOf({ type, storage }: Variable): Field | undefined {
  if (type.kind !== "record" || storage === "automatic") return undefined;
  const last = type.record.layout?.fields.at(-1);
  return last?.type.kind === "array" && last.type.length === undefined ? last : undefined;
}

/** The variable's struct, with `length` elements in its flexible array. */
function extended({ type, span }: Variable, length: number): Type {
  if (type.kind !== "record") return type;
  const layout = layoutOf(type, span);
  const last = layout.fields[layout.fields.length - 1];
  const array = { ...last.type, length };
  const fields = [...layout.fields.slice(0, -1), { ...last, type: array }];
  const bytes = Math.max(layout.bytes, last.offset + sizeOf(array, span));
  return { ...type, record: { ...type.record, layout: { ...layout, fields, bytes } } };
}

/** Sets the variable's initial value, and the length of an array that has none. */
export function parseInitializer(p: Parser, variable: Variable): void {
  const { type } = variable;
  if (type.kind === "unknown") throw type.refusal;
  const flexible = flexibleMemberOf(variable);
  const reader = new InitializerReader(p, { type, offset: 0 }, flexible);
  reader.read();
  variable.initializer = reader.entries;
  if (flexible && reader.length > 0) variable.storedType = extended(variable, reader.length);
  if (type.kind === "array" && type.length === undefined && !type.lengthVariable) {
    variable.type = { ...type, length: reader.length };
  }
}
