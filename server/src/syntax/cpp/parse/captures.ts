// What a lambda captures. Its body asks for each thing as it names it.
import { syntaxError } from "../../c/problems";
import type { CodeSpan } from "../../c/token";
import type { Expression, Statement, Variable } from "../../c/tree";
import { isScalar, pointerTo, type Type } from "../../c/types";
import * as typing from "../../c/typing";
import type { ClassInfo, Entity, Member, ObjectEntity } from "../entities";
import { hiddenVariable, implied, read } from "../meaning/build";
import { layOutClass } from "../meaning/class-layout";
import { cellOf } from "../meaning/classes";
import { addImplicitMembers } from "../meaning/implicit-members";
import { initialize, store } from "../meaning/initialization";
import {
  addressOf,
  named,
  objectOf,
  pointee,
  valueOf,
  type Initializer,
} from "../meaning/operands";
import { copyInto } from "../meaning/special-members";
import { constantEntity } from "../meaning/templates";
import { Scope } from "../scope";
import { isReference, referenceTo, withoutReference } from "../types";

export type Mode = "copy" | "reference";

interface Capture {
  name: string;
  member: Member;
  fill(cell: Expression): Expression[];
}

export class Captures {
  /** From `[=]` or `[&]`. */
  byDefault?: Mode;
  private readonly ofOuter = new Map<ObjectEntity, Capture>();
  private readonly initialized: Capture[] = [];
  private readonly all: Capture[] = [];
  private isClosed = false;

  constructor(
    private readonly closure: ClassInfo,
    private readonly span: CodeSpan,
  ) {}

  get isEmpty(): boolean {
    return this.all.length === 0 && !this.byDefault;
  }

  private add(name: string, type: Type, fill: Capture["fill"]): Capture {
    const member: Member = {
      kind: "member",
      owner: this.closure,
      field: { name, type, span: this.span, offset: 0 },
    };
    this.closure.members.push(member);
    const capture = { name, member, fill };
    this.all.push(capture);
    return capture;
  }

  addInitialized(name: string, type: Type, initializer: Initializer): void {
    this.initialized.push(this.add(name, type, (cell) => initialize(cell, initializer, false)));
  }

  /** `this` is captured as the pointer that it is; by copy, it is the object that is copied. */
  capture(name: string, outer: ObjectEntity, mode: Mode): Capture {
    const known = this.ofOuter.get(outer);
    if (known) return known;
    const span = implied(this.span);
    const isThis = name === "this";
    const operand = isThis ? pointee(valueOf(outer.at(span)), span) : objectOf(outer.at(span));
    const type = isThis ? operand.type : withoutReference(outer.type);
    const isWord = isScalar(type) && !type.isAtomic;
    const copy = (cell: Expression): Expression[] =>
      isWord ? [store(cell, valueOf(operand))] : copyInto(cell, operand, "lvalue");
    const capture =
      mode === "copy" && type.kind !== "function"
        ? this.add(name, type, copy)
        : this.add(name, referenceTo(type), (cell) => [store(cell, addressOf(operand))]);
    this.ofOuter.set(outer, capture);
    return capture;
  }

  private captureOnUse(name: string, outer: ObjectEntity): Capture {
    const known = this.ofOuter.get(outer);
    if (known) return known;
    if (this.byDefault && !this.isClosed)
      return this.capture(name, outer, name === "this" ? "reference" : this.byDefault);
    throw syntaxError(`this lambda does not capture \`${name}\``, this.span);
  }

  /** The scope around one reading of the body, and the code to run before that body. */
  enter(parent: Scope, self: Variable | undefined): { scope: Scope; prologue: () => Statement[] } {
    const loaded: Variable[] = [];
    const entities = new Map<Capture, ObjectEntity>();
    const entityOf = (capture: Capture): ObjectEntity => {
      const known = entities.get(capture);
      if (known || !self)
        return known ?? constantEntity({ value: 0n, type: capture.member.field.type });
      const { type } = capture.member.field;
      const cell = (span: CodeSpan): Expression =>
        cellOf(pointee(read(self, implied(span)), implied(span)), capture.member, span);
      // A reference never changes, so it is read once, and a loop that uses it reads only its object.
      const copy = isReference(type)
        ? hiddenVariable({ ...typing.rvalue(cell(implied(this.span))), type })
        : undefined;
      if (copy) loaded.push(copy);
      const object = (span: CodeSpan): Expression =>
        copy ? named(typing.reference(copy, span)) : cell(span);
      const entity: ObjectEntity =
        capture.name === "this"
          ? {
              kind: "object",
              type: pointerTo(withoutReference(type)),
              isAutomatic: true,
              at: (span) => addressOf(object(implied(span)), span),
            }
          : { kind: "object", type, isAutomatic: true, isCaptured: true, at: object };
      entities.set(capture, entity);
      return entity;
    };
    const scope = new Scope("block", parent);
    scope.capture = (name, outer): Entity => {
      const { value, type } = outer;
      return value !== undefined && !this.ofOuter.has(outer)
        ? constantEntity({ value, type })
        : entityOf(this.captureOnUse(name, outer));
    };
    for (const capture of this.initialized) scope.declare(capture.name, entityOf(capture));
    const span = implied(this.span);
    return {
      scope,
      prologue: () => (loaded.length > 0 ? [{ kind: "declaration", variables: loaded, span }] : []),
    };
  }

  /** Completes the closure's class. */
  close(): void {
    this.isClosed = true;
    layOutClass(this.closure, this.closure.members, {});
    addImplicitMembers(this.closure);
    this.closure.isDefined = true;
  }

  fill(target: Expression): Expression[] {
    return this.all.flatMap((capture) => capture.fill(cellOf(target, capture.member)));
  }
}
