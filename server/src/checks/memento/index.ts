// Memento's type system. Code that it accepts replays after a crash just as it first ran.
import { spanKey } from "../../source/source-file";
import { spell } from "../../syntax/c/spell";
import type { FunctionDefinition, FunctionSymbol } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import { reachableNodes, walk } from "../../syntax/c/walk";
import { calleeOf, Effects } from "./effects";
import { overlap, type LabelUse } from "./labels";
import { BodyTyping, type Environment } from "./typing";
import { violation, type Violation } from "./violation";

function checkRecursion(definition: FunctionDefinition, environment: Environment): void {
  walk(definition.body, (node) => {
    const symbol = node.kind === "call" ? calleeOf(node) : undefined;
    const callee = symbol && environment.isMemento(symbol) ? symbol.definition?.() : undefined;
    if (!callee || !reachableNodes(callee).includes(definition.body)) return;
    const message = `this call leads back to \`${definition.name}\`, so its replay cannot be checked`;
    environment.violations.push(violation("control", message, node.span));
  });
}

function checkFunction(symbol: FunctionSymbol, isTrusted: boolean, environment: Environment): void {
  const definition = symbol.definition?.();
  const memento = (definition ?? symbol).type.parameters.at(-1);
  const target = memento?.type.kind === "pointer" ? memento.type.target : undefined;
  if (target?.kind !== "record" || target.record.isUnion) {
    const message = `the last parameter of \`${symbol.name}\` must point to its memento, a struct of labels`;
    environment.violations.push(violation("signature", message, symbol.span));
  } else if (definition && !isTrusted) {
    new BodyTyping(environment, definition.body, memento).labels();
    checkRecursion(definition, environment);
  } else if (!isTrusted) {
    const message = `\`${symbol.name}\` has no body to check: mark it \`memento trusted\``;
    environment.violations.push(violation("signature", message, symbol.span));
  }
}

function checkThreads({ threads }: TranslationUnit, environment: Environment): void {
  const taken: (LabelUse & { thread: string })[] = [];
  for (const { name, definition } of threads) {
    const uses = new BodyTyping(environment, definition.body).labels();
    for (const use of uses) {
      const other = taken.find((earlier) => overlap(use, earlier));
      if (!other) continue;
      const message = `\`${name}\` shares the memento \`${spell(use.label)}\` with \`${other.thread}\`, so one may replay the other's result`;
      const related = [{ span: other.label.span, message: `\`${other.thread}\` uses it here` }];
      environment.violations.push(violation("thread", message, use.label.span, related));
    }
    taken.push(...uses.map((use) => ({ ...use, thread: name })));
  }
}

export function findNotReplayable(unit: TranslationUnit | undefined): Violation[] {
  if (!unit) return [];
  const { mementos, annotations } = unit;
  if (mementos.size === 0 && !unit.includes.some(({ name }) => name === "memento.h")) return [];
  const isMemento = (symbol: FunctionSymbol): boolean => mementos.has(symbol);
  const transient = annotations.flatMap((each) => (each.kind === "transient" ? each.names : []));
  const environment: Environment = {
    effects: new Effects(isMemento),
    isMemento,
    isTransient: ({ name }) => transient.some(({ text }) => text === name),
    violations: [],
  };
  for (const [symbol, { isTrusted }] of mementos) checkFunction(symbol, isTrusted, environment);
  if (annotations.some(({ kind }) => kind === "restart")) checkThreads(unit, environment);
  // A macro may expand its argument more than once.
  const keyed = environment.violations.map(
    (each) => [`${each.rule} ${spanKey(each.span)}`, each] as const,
  );
  return [...new Map(keyed).values()];
}
