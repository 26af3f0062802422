import { Refusal } from "../../source/diagnostic";
import type { Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import type { CStatement, CThread } from "../../syntax/litmus/c-tree";
import type { LitmusType } from "../../syntax/litmus/test";
import { INT } from "../../syntax/litmus/types";
import { Emitter } from "../asm/emitter";
import type { Func } from "../program";
import type { Value } from "../value";
import { CExpressions } from "./c-expressions";
import type { SharedMemory } from "./memory";
import { compareNames, type Threads } from "./threads";

/** A thread's locals share one scope, and are 0 until they are set. */
function collectLocals(
  statement: CStatement | undefined,
  thread: CThread,
  locals: Map<string, LitmusType>,
): void {
  const visit = (inner: CStatement | undefined): void => collectLocals(inner, thread, locals);
  if (statement?.kind === "declare") locals.set(statement.name, statement.type);
  else if (statement?.kind === "block") statement.body.forEach(visit);
  else if (statement?.kind === "if") [statement.then, statement.otherwise].forEach(visit);
  else if (statement?.kind === "while") visit(statement.body);
  else if (statement?.kind === "assign" && statement.target.kind === "name") {
    const { name, span } = statement.target;
    if (locals.has(name)) return;
    if (thread.parameters.some((parameter) => parameter.name === name)) {
      throw new Refusal(
        "unsupported",
        `\`${name}\` names a shared location; to write it, use \`*${name}\``,
        span,
      );
    }
    locals.set(name, INT);
  }
}

export class CThreads implements Threads {
  private readonly threads = new Map<number, { tree: CThread; locals: Map<string, LitmusType> }>();

  constructor(
    threads: readonly CThread[],
    private readonly memory: SharedMemory,
  ) {
    for (const tree of threads) {
      const locals = new Map<string, LitmusType>();
      collectLocals(tree.body, tree, locals);
      this.threads.set(tree.number, { tree, locals });
      for (const { name, span, type } of tree.parameters) {
        memory.locate(name, span, { ...type, pointers: Math.max(0, type.pointers - 1) });
      }
    }
  }

  canonical(_thread: number, spelling: string): string {
    return spelling;
  }

  print(name: string): string {
    return name;
  }

  compare(a: string, b: string): number {
    return compareNames(a, b);
  }

  typeOf(thread: number, name: string): LitmusType | undefined {
    return this.threads.get(thread)?.locals.get(name);
  }

  labelAddress(): undefined {
    return undefined;
  }

  lower(thread: number, initial: ReadonlyMap<string, Value>, exported: readonly string[]): Func {
    const { tree, locals } = this.threads.get(thread)!;
    const { memory } = this;
    const m = new Emitter(tree.span);
    for (const name of initial.keys()) locals.set(name, locals.get(name) ?? INT);
    for (const name of locals.keys()) m.set(name, initial.get(name) ?? 0);
    const expressions = new CExpressions(m, memory, (name: string, span: Span) => {
      const local = locals.get(name);
      if (local) return { value: m.get(name), type: local };
      if (!memory.has(name)) {
        const known = [...locals.keys(), ...tree.parameters.map((parameter) => parameter.name)];
        throw new Refusal("syntax", `\`${name}\` is not declared${didYouMean(name, known)}`, span);
      }
      const { address, type } = memory.locate(name, span);
      return { value: { constant: address }, type: { ...type, pointers: type.pointers + 1 } };
    });
    lowerStatement(tree.body, m, expressions);
    m.span = tree.span;
    exported.forEach((name, slot) => {
      m.emit({ op: "export", slot, value: locals.has(name) ? m.get(name) : { constant: 0 } });
    });
    return m.finish(`P${thread}`, tree.span);
  }
}

function lowerStatement(statement: CStatement, m: Emitter, expressions: CExpressions): void {
  const lower = (inner: CStatement): void => lowerStatement(inner, m, expressions);
  m.beginChunk(0, statement.span);
  switch (statement.kind) {
    case "block":
      return statement.body.forEach(lower);
    case "declare":
      if (statement.value)
        expressions.assign(
          { kind: "name", name: statement.name, span: statement.span },
          statement.value,
        );
      return;
    case "assign":
      return expressions.assign(statement.target, statement.value);
    case "evaluate":
      expressions.lower(statement.value);
      return;
    case "if": {
      const { then, otherwise } = statement;
      return m.when(
        expressions.lower(statement.condition).value,
        () => lower(then),
        otherwise && (() => lower(otherwise)),
      );
    }
    case "while": {
      const top = m.label();
      m.place(top);
      return m.when(expressions.lower(statement.condition).value, () => {
        m.emit({ op: "iterate" });
        lower(statement.body);
        m.span = statement.span;
        m.jump(top);
      });
    }
  }
}
