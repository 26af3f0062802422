// `thread.local` in conditions.
import type { Span } from "../../source/source-file";
import { didYouMean } from "../../source/suggest";
import { syntaxError } from "./problems";
import type { NameResolver } from "./scope";
import type { Expression, FunctionDefinition, Variable } from "./tree";
import type { TranslationUnit } from "./unit";

export function topLevelLocals({ type, body }: FunctionDefinition): Variable[] {
  const declared = body.body.flatMap((statement) =>
    statement.kind === "declaration" ? statement.variables : [],
  );
  return [...type.parameters, ...declared].filter(({ name }) => name !== "");
}

export function localOfThread(
  thread: number,
  definition: FunctionDefinition,
  name: string,
  span: Span,
): Expression {
  const locals = topLevelLocals(definition);
  const variable = locals.find((local) => local.name === name);
  if (variable) return { kind: "threadVariable", thread, variable, type: variable.type, span };
  // It may be declared by a statement that could not be read.
  for (const statement of definition.body.body) {
    if (statement.kind === "unsupported") throw statement.refusal;
  }
  const suggestion = didYouMean(
    name,
    locals.map((local) => local.name),
  );
  const message = `\`${definition.name}\` declares no local \`${name}\` at the top level of its body`;
  throw syntaxError(message + suggestion, span);
}

export function threadResolver({ threads, scope }: TranslationUnit): NameResolver {
  const indices = new Map(threads.map(({ name }, index) => [name, index]));
  return (name, member, span) => {
    const thread = indices.get(name);
    if (member !== undefined) {
      return thread === undefined
        ? undefined
        : localOfThread(thread, threads[thread].definition, member, span);
    }
    if (scope.lookup(name)) return undefined;
    const owner = threads.find(({ definition }) =>
      topLevelLocals(definition).some((local) => local.name === name),
    );
    if (owner) throw syntaxError(`\`${name}\` is a local; write \`${owner.name}.${name}\``, span);
    if (thread === undefined) return undefined;
    throw syntaxError(`\`${name}\` is a thread; name a local of it, as \`${name}.local\``, span);
  };
}
