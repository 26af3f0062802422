import type { SourceFile } from "../../source/source-file";
import type { CStatement } from "../../syntax/litmus/c-tree";
import { parseLitmus } from "../../syntax/litmus/parser";
import { registersOf } from "./assembly";
import type { Declaration, Declarations } from "./declaration";

function localsOf(statement: CStatement | undefined): Declaration[] {
  switch (statement?.kind) {
    case "declare":
      return [{ name: statement.name.toLowerCase(), kind: "local", span: statement.span }];
    case "block":
      return statement.body.flatMap(localsOf);
    case "if":
      return [statement.then, statement.otherwise].flatMap(localsOf);
    case "while":
      return localsOf(statement.body);
    default:
      return [];
  }
}

/** The threads are `P0`, `P1` and so on, and their members are in lower case. */
export function declarationsOfLitmus(source: SourceFile): Declarations {
  const { code, initializers, final } = parseLitmus(source);
  const threads = code.threads.map((thread): Declaration => ({
    name: `P${thread.number}`,
    kind: "thread",
    span: thread.span,
    detail: "thread",
    members: () => ("body" in thread ? localsOf(thread.body) : registersOf(thread.statements)),
  }));
  // A location needs no declaration, so it is taken to be declared where it is first named.
  const mentions = [
    ...initializers.flatMap(({ location }) => (location.kind === "global" ? location : [])),
    ...initializers.flatMap(({ values }) => values.filter((value) => value.kind === "address")),
    ...code.threads.flatMap((thread) => ("parameters" in thread ? thread.parameters : [])),
    ...code.threads
      .flatMap((thread) => ("statements" in thread ? thread.statements : []))
      .flatMap((statement) => (statement.kind === "instruction" ? statement.operands : []))
      .flatMap((operand) =>
        operand.kind === "memory" && operand.displacement?.kind === "symbol"
          ? { name: operand.displacement.name, span: operand.span }
          : [],
      ),
  ];
  const names = mentions.map(({ name, span }): Declaration => ({ name, span, kind: "global" }));
  return { annotations: [], threads, names, question: final.span };
}
