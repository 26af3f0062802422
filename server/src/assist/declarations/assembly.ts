import type { LoadOptions } from "../../program/program";
import type { SourceFile } from "../../source/source-file";
import { readAssembly } from "../../syntax/asm/file";
import type { Statement } from "../../syntax/asm/statement";
import { onNode, spanning, type Declaration, type Declarations } from "./declaration";

/** Each under its spelling and its full name, at the last place where it is the first operand. */
export function registersOf(statements: Statement[]): Declaration[] {
  const registers = new Map<string, Declaration>();
  for (const statement of statements) {
    const target = statement.kind === "instruction" ? statement.operands.at(0) : undefined;
    if (target?.kind !== "register") continue;
    for (const name of [target.spelling.replace("%", "").toLowerCase(), target.register.name]) {
      registers.set(name, { name, kind: "local", span: target.span, detail: "register" });
    }
  }
  return [...registers.values()];
}

export function declarationsOfAssembly(source: SourceFile, options: LoadOptions): Declarations {
  const { statements, annotations } = readAssembly(source, options);
  const entries = annotations.filter(
    ({ annotation }) =>
      annotation.kind === "thread" || (annotation.kind === "recovery" && !annotation.statements),
  );
  const routines = entries.flatMap(({ annotation, position }, index) => {
    const code = statements.slice(position, entries.at(index + 1)?.position);
    const label = code.find((statement) => statement.kind === "label");
    if (!label) return [];
    const last = code.findLast(({ kind }) => kind === "instruction") ?? label;
    const routine: Declaration = {
      name: label.name,
      kind: annotation.kind === "thread" ? "thread" : "function",
      span: label.span,
      extent: spanning(label.span, last.span),
      detail: annotation.kind === "thread" ? onNode(annotation.node) : undefined,
      members: () => registersOf(code),
    };
    return routine;
  });
  const threads = routines.filter(({ kind }) => kind === "thread");
  const recovery = routines.filter(({ kind }) => kind !== "thread");
  const names = statements.flatMap((statement): Declaration[] =>
    statement.kind === "label" && /^[A-Za-z_]/.test(statement.name)
      ? [{ name: statement.name, kind: "global", span: statement.span, detail: "label" }]
      : [],
  );
  for (const { annotation } of annotations) {
    if (annotation.kind !== "inline thread" && annotation.kind !== "mark") continue;
    const { text: name, span } = annotation.name;
    if (annotation.kind === "mark") names.push({ name, span, kind: "global" });
    else {
      const detail = onNode(annotation.node);
      threads.push({ name, span, kind: "thread", extent: annotation.span, detail });
    }
  }
  return { annotations: annotations.map(({ annotation }) => annotation), threads, recovery, names };
}
