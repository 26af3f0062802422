// Where a flag can be given to a libibverbs request. Which place is the request's own is found by trial.
import type { Edit } from "../../source/edit";
import { encloses, spanKey, textOf, type Span } from "../../source/source-file";
import { constantValue } from "../../syntax/c/constant";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type Variable,
} from "../../syntax/c/tree";
import { innermost } from "../../syntax/c/types";
import { walk, type Node } from "../../syntax/c/walk";
import type { Outline } from "../c/outline";
import { insertion } from "../text";
import { PRICES, type Change, type Flag } from "./changes";
import { tagOf } from "./scope";

/** In each function, only the places nearest to the post are tried. */
const PLACES_TRIED = 8;

const FLAG_MEMBERS = ["send_flags", "wr_flags"];

/** The names of a parameter that turns a flag on. */
const SWITCHES: Record<Flag, RegExp> = {
  IBV_SEND_FENCE: /fence/i,
  IBV_SEND_SIGNALED: /signal|^sig$/i,
};
const SWITCHED_ON = new Map([
  ["0", "1"],
  ["false", "true"],
]);

function withFlag(value: Expression, flag: Flag): Edit[] {
  const { span, kind } = withoutConversions(value);
  const text = textOf(span);
  if (text.includes(flag) && constantValue(value) !== undefined) return [];
  if (text === "0") return [{ span, newText: flag }];
  if (["conditional", "logical", "assign"].includes(kind))
    return [{ span, newText: `(${text}) | ${flag}` }];
  return [insertion(span.file, span.end, ` | ${flag}`)];
}

/** In the initial value of a request, or of each in an array. */
function inInitializer({ type, initializer = [] }: Variable, flag: Flag): Edit[] {
  const request = innermost(type);
  const layout =
    request.kind === "record" && tagOf(request) === "ibv_send_wr" && request.record.layout;
  if (!layout) return [];
  const offsetOf = (member: string): number =>
    layout.fields.find(({ name }) => name === member)!.offset;
  return initializer.flatMap(({ offset, value }) => {
    if (offset % layout.bytes !== offsetOf("opcode")) return [];
    const at = offset - offsetOf("opcode") + offsetOf("send_flags");
    const flags = initializer.find((entry) => entry.offset === at);
    const { file, end } = value.span;
    return flags ? withFlag(flags.value, flag) : [insertion(file, end, `, .send_flags = ${flag}`)];
  });
}

function calleeOf({ callee }: ExpressionOf<"call">): ExpressionOf<"function"> | undefined {
  const target = callee.kind === "address" ? callee.operand : callee;
  return target.kind === "function" ? target : undefined;
}

/** In the arguments with which one of the user's helpers is told the flags, or to set this one. */
function inArguments(call: ExpressionOf<"call">, flag: Flag): Edit[] {
  const parameters = calleeOf(call)?.symbol.type.parameters ?? [];
  return call.args.flatMap((argument, index) => {
    const { type, span } = argument;
    const [name, text] = [parameters.at(index)?.name ?? "", textOf(span)];
    if (type.kind !== "integer") return [];
    if (/flags$/i.test(name) || text.includes("IBV_SEND_")) return withFlag(argument, flag);
    const newText = SWITCHED_ON.get(text);
    return newText && SWITCHES[flag].test(name) ? [{ span, newText }] : [];
  });
}

function editsIn(node: Node, flag: Flag): Edit[] {
  switch (node.kind) {
    case "declaration":
      return node.variables.flatMap((variable) => inInitializer(variable, flag));
    case "compoundLiteral":
      return inInitializer(node.variable, flag);
    case "assign": {
      const isFlags =
        node.target.kind === "member" && FLAG_MEMBERS.includes(node.target.field.name);
      return isFlags ? withFlag(node.value, flag) : [];
    }
    case "call":
      return inArguments(node, flag);
    default:
      return [];
  }
}

/** The member to set before a call that takes the flags as they then stand. */
function memberReadBy(node: Node): string | undefined {
  if (node.kind !== "call") return undefined;
  const name = calleeOf(node)?.symbol.name ?? "";
  const isBuilder = name === "ibv_wr_rdma_write" || name === "ibv_wr_rdma_read";
  const holder = isBuilder ? node.args[0] : name === "ibv_post_send" ? node.args[1] : undefined;
  const [, ampersand, text] = /^(&?)([\w.>[\]-]+)$/.exec(holder ? textOf(holder.span) : "") ?? [];
  return text && `${text}${ampersand ? "." : "->"}${isBuilder ? "wr_flags" : "send_flags"}`;
}

function passesFlags(outline: Outline, call: Span, flag: Flag): boolean {
  const statement = outline.locate(call)?.statement;
  let passes = false;
  if (!statement) return false;
  walk(statement, (node) => {
    const isIt = node.kind === "call" && spanKey(node.span) === spanKey(call);
    passes ||= isIt && inArguments(node, flag).length > 0;
  });
  return passes;
}

/** `trail` leads to the call that posts the request. */
export function flagChanges(outline: Outline, trail: readonly Span[], flag: Flag): Change[] {
  // A flag set inside a helper goes to all of its requests, so one that it is passed comes first.
  const passing = trail.findIndex((span) => passesFlags(outline, span, flag));
  return trail.slice(0, passing < 0 ? undefined : passing + 1).flatMap((span, distance) => {
    const entry = outline.locate(span);
    if (!entry) return [];
    const edits: Edit[] = outline.unit.globals.flatMap((global) => inInitializer(global, flag));
    const statements: Change[] = [];
    walk(entry.block.definition.body, (node) => {
      if (node.span.start > span.end) return;
      edits.push(...editsIn(node, flag));
      const member = memberReadBy(node);
      const point = member && outline.before(node.span);
      if (!point || (member.endsWith("send_flags") && !encloses(node.span, span))) return;
      const price = PRICES.rfence + distance;
      statements.push({
        kind: "statement",
        point,
        text: `${member} |= ${flag};`,
        name: flag,
        price,
      });
    });
    const inPlace = edits
      .filter((edit) => edit.span.file === outline.source)
      .sort((a, b) => a.span.start - b.span.start)
      .map((edit): Change => ({ kind: "flag", flag, edit, distance }));
    return [inPlace, statements].flatMap((changes) => changes.slice(-PLACES_TRIED).reverse());
  });
}
