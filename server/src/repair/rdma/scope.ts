// What the code at a point of a function can name.
import { encloses, type Span } from "../../source/source-file";
import type { FunctionDefinition, Variable } from "../../syntax/c/tree";
import type { Type } from "../../syntax/c/types";
import { walk } from "../../syntax/c/walk";
import type { Connection } from "../../program/program";
import { lineage, type Entry, type Outline } from "../c/outline";
import type { Queue } from "./changes";

export function tagOf(type: Type | undefined): string | undefined {
  return type?.kind === "record" ? type.record.tag : undefined;
}

function targetOf(type: Type): Type | undefined {
  return type.kind === "pointer" ? type.target : undefined;
}

/** The locals and parameters in scope before a statement, the nearest first. */
export function variablesBefore(entry: Entry): Variable[] {
  const earlier = lineage(entry).flatMap(({ block, index }) =>
    block.entries.slice(0, index).reverse(),
  );
  const locals = earlier.flatMap(({ statement }) =>
    statement.kind === "declaration" ? statement.variables : [],
  );
  return [...locals, ...entry.block.definition.type.parameters].filter(({ name }) => name !== "");
}

interface Named {
  text: string;
  type: Type;
}

/** The variables, and the members of the structs that they are or point to. */
function withMembers(variables: readonly Variable[]): Named[] {
  return variables.flatMap(({ name, type }) => {
    const holder = targetOf(type) ?? type;
    const isUsers = holder.kind === "record" && !holder.record.tag?.startsWith("ibv_");
    const fields = (isUsers && holder.record.layout?.fields) || [];
    const arrow = holder === type ? "." : "->";
    return [
      { text: name, type },
      ...fields.map((f) => ({ text: name + arrow + f.name, type: f.type })),
    ];
  });
}

function asQueuePair({ text, type }: Named): string[] {
  const tag = tagOf(targetOf(type));
  return tag === "ibv_qp" ? [text] : tag === "ibv_qp_ex" ? [`&${text}->qp_base`] : [];
}

function asCompletionQueue({ text, type }: Named): string[] {
  const tag = tagOf(targetOf(type));
  return tag === "ibv_cq" ? [text] : tag === "ibv_cq_ex" ? [`ibv_cq_ex_to_cq(${text})`] : [];
}

function queuesAmong(named: readonly Named[]): Queue[] {
  const pairs = named.flatMap(asQueuePair);
  const completions = named.flatMap(asCompletionQueue);
  return pairs.map((qp, index) => {
    const own = qp.startsWith("&") ? `${qp.slice(1)}.send_cq` : `${qp}->send_cq`;
    return { qp, cq: completions.length === pairs.length ? completions[index] : own };
  });
}

/** The ways to name a connection. A helper's own come first, as it may serve other connections. */
export function queuesAt(outline: Outline, entry: Entry, connection: Connection): Queue[] {
  const globals = [connection.queuePair, connection.completionQueue].flatMap((name) => {
    const binding = outline.unit.scope.lookup(name);
    return binding?.kind === "variable" ? [{ text: name, type: binding.type }] : [];
  });
  return [...queuesAmong(withMembers(variablesBefore(entry))), ...queuesAmong(globals)];
}

/** Whether taking the statement out leaves the values of the function's variables as they are used. */
export function isSelfContained({ statement, block }: Entry): boolean {
  const assigned = new Set<Variable>();
  let isPlain = statement.kind !== "declaration";
  walk(statement, (node) => {
    if (node.kind === "label") isPlain = false;
    if (node.kind !== "assign" && node.kind !== "modify") return;
    if (node.target.kind === "variable") assigned.add(node.target.variable);
    else isPlain = false;
  });
  const isOutside = (span: Span): boolean => !encloses(statement.span, span);
  walk(block.definition.body, (node) => {
    if (node.kind === "variable" && assigned.has(node.variable) && isOutside(node.span))
      isPlain = false;
  });
  return isPlain && [...assigned].every(({ storage }) => storage === "automatic");
}

/** Hands out names that mean nothing yet in a function. */
export class FreshNames {
  private readonly taken = new Map<FunctionDefinition, Set<string>>();

  constructor(private readonly outline: Outline) {}

  /** Also keeps the name free with each of the suffixes. */
  take({ block }: Entry, stem: string, suffixes: readonly string[] = []): string {
    const taken = this.namesIn(block.definition);
    const isFree = (name: string): boolean =>
      !taken.has(name) && this.outline.unit.scope.lookup(name) === undefined;
    for (let count = 1; ; count++) {
      const name = count === 1 ? stem : `${stem}${count}`;
      if (!["", ...suffixes].every((suffix) => isFree(name + suffix))) continue;
      taken.add(name);
      return name;
    }
  }

  private namesIn(definition: FunctionDefinition): Set<string> {
    if (!this.taken.has(definition)) {
      const { text } = this.outline.source;
      const macros = text.match(/^\s*#\s*define.*/gm) ?? [];
      const own = text.slice(definition.nameSpan.start, definition.body.span.end);
      this.taken.set(definition, new Set([own, ...macros].join(" ").match(/\w+/g)));
    }
    return this.taken.get(definition)!;
  }
}
