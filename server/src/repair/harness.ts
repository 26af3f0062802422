// A first harness of threads and recovery, for a file that has nothing to run.
import type { Fix } from "../checks/result";
import type { Subject } from "../checks/subject";
import { isRaw } from "../checks/wrong-flush";
import { calleeOf } from "../program/barriers";
import { loadProgram } from "../program/load";
import type { Program } from "../program/program";
import { instructionsOf } from "../program/rewrite";
import { applyEdits } from "../source/edit";
import { SourceFile } from "../source/source-file";
import type { FunctionDefinition, Variable } from "../syntax/c/tree";
import type { Type } from "../syntax/c/types";
import type { TranslationUnit } from "../syntax/c/unit";
import { insertion } from "./text";

const SETS_UP = /(^|_)(init|initiali[sz]e|create|open|attach|setup|format|reset)(_|$)/i;
const RECOVERS = /recover|replay|restore|roll_?back|(^|_)(check|verify|validate)(_|$)/i;
const TEARS_DOWN = /(^|_)(destroy|free|close|fini)(_|$)/i;
const OPERATIONS_CALLED = 3;
const BUFFER_ELEMENTS = 16;

/** The globals that stand for what the functions are given. */
class Objects {
  readonly declarations: string[] = [];
  private readonly names = new Map<string, string>();

  constructor(private readonly unit: TranslationUnit) {}

  private typeName(type: Type): string | undefined {
    if (type.kind === "integer") return type.name;
    if (type.kind === "void") return "char";
    if (type.kind === "pointer") {
      const target = type.target.kind === "void" ? "void" : this.typeName(type.target);
      return target && `${target} *`;
    }
    if (type.kind !== "record" || !type.record.layout) return undefined;
    const { record } = type;
    if (record.tag) return `${record.isUnion ? "union" : "struct"} ${record.tag}`;
    const alias = [...this.unit.scope.bindings].find(
      ([, each]) =>
        each.kind === "typedef" && each.type.kind === "record" && each.type.record === record,
    );
    return alias?.[0];
  }

  unused(wanted: string): string {
    let name = wanted;
    while (this.unit.scope.lookup(name)) name += "_";
    return name;
  }

  private declare(wanted: string, type: string, length = ""): string {
    const key = `${type} ${wanted}`;
    if (!this.names.has(key)) {
      const taken = [...this.names.values()];
      const name = this.unused(taken.includes(wanted) ? `${wanted}_${taken.length}` : wanted);
      this.names.set(key, name);
      this.declarations.push(`static ${type}${type.endsWith("*") ? "" : " "}${name}${length};`);
    }
    return this.names.get(key)!;
  }

  /** All calls share the object of their first argument; any other struct is each call's own. */
  argument({ name, type }: Variable, index: number, ordinal: number): string {
    if (type.kind === "integer") return String(ordinal);
    const object = type.kind === "pointer" ? type.target : type;
    const spelled = this.typeName(object);
    if (!spelled) return "0";
    if (object.kind !== "record") {
      const length = isRaw(object) ? 4 * BUFFER_ELEMENTS : BUFFER_ELEMENTS;
      return this.declare(`the_${name}`, spelled, `[${length}]`);
    }
    const noun = spelled.replace(/^\w+ |_t$/g, "");
    const global = this.declare(index === 0 ? `the_${noun}` : `${noun}_${ordinal}`, spelled);
    return type.kind === "pointer" ? `&${global}` : global;
  }
}

function callOf({ name, type }: FunctionDefinition, objects: Objects, ordinal: number): string {
  const args = type.parameters.map((parameter, index) =>
    objects.argument(parameter, index, ordinal),
  );
  return `${name}(${args.join(", ")});`;
}

function harnessLines(
  { program, models }: Subject,
  unit: TranslationUnit,
  offset: number,
): string[] {
  const own = unit.functions.filter(({ nameSpan }) => nameSpan.file === program.source);
  const setUp = own.find(({ name }) => SETS_UP.test(name));
  const recovery = own.find(({ name }) => RECOVERS.test(name));
  const called = new Set(instructionsOf(program).map((each) => calleeOf(program, each)?.name));
  const others = own.filter(
    (each) => each !== setUp && each !== recovery && !TEARS_DOWN.test(each.name),
  );
  const chosen = others.filter(
    ({ nameSpan, body }) => nameSpan.start <= offset && offset <= body.span.end,
  );
  const entries = others.filter(({ name }) => !called.has(name));
  const isEntry = chosen.length > 0 && entries.includes(chosen[0]);
  const operations = isEntry ? chosen : entries.slice(0, OPERATIONS_CALLED);
  if (operations.length === 0) return [];

  const objects = new Objects(unit);
  const calls = (ordinal: number): string =>
    operations.map((each) => callOf(each, objects, ordinal)).join(" ");
  const [first, second] = ["first", "second"].map((name) => objects.unused(name));
  const lines = setUp ? [`//@ init: ${callOf(setUp, objects, 1)}`] : [];
  if (isConcurrent(program))
    lines.push(`//@ thread ${first}: ${calls(1)}`, `//@ thread ${second}: ${calls(2)}`);
  else lines.push(`//@ thread ${first}: ${calls(1)} ${calls(2)}`);
  if (models.some(({ hasPersistency }) => hasPersistency)) {
    const body = recovery ? [`  ${callOf(recovery, objects, 1)}`] : [];
    const prompt = "  // Assert here what must hold after any crash.";
    const header = unit.isSnippet ? [] : ["#include <assert.h>"];
    lines.push(
      "",
      ...header,
      "//@ recovery",
      `void ${objects.unused("after_crash")}(void) {`,
      ...body,
      prompt,
      "}",
    );
  }
  return [...objects.declarations, ...(objects.declarations.length > 0 ? [""] : []), ...lines];
}

function isConcurrent(program: Program): boolean {
  return instructionsOf(program).some(
    (each) => "address" in each && "order" in each && each.order !== "plain",
  );
}

/** Around the function at `offset`, or else the first few. It is offered only if it can be read. */
export function harnessFor(subject: Subject, offset: number): Fix | undefined {
  const { source, unit, threads } = subject.program;
  if (!unit || threads.length > 0) return undefined;
  const lines = harnessLines(subject, unit, offset);
  if (lines.length === 0) return undefined;
  // A compiler never sees it.
  const guarded = unit.isSnippet ? lines : ["#ifdef __FENCELINE__", ...lines, "#endif"];
  const gap = /[\r\n]$/.test(source.text) ? [""] : ["", ""];
  const edits = [
    insertion(source, source.text.length, [...gap, ...guarded, ""].join(source.newline)),
  ];
  const edited = new SourceFile(source.path, applyEdits(source.text, edits));
  if (!loadProgram(edited, subject.loadOptions).program) return undefined;
  return { title: "Write a harness of threads and recovery", edits };
}
