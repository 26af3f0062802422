// Calls. The arguments for a `...` go in a block, whose address is one more parameter.
import type { Span } from "../../source/source-file";
import { intrinsicCall } from "../../syntax/c/calls";
import { alignUp, sizeOf } from "../../syntax/c/layout";
import { unsupported } from "../../syntax/c/problems";
import type { Expression, ExpressionOf } from "../../syntax/c/tree";
import { LONG, typeName, type Type } from "../../syntax/c/types";
import { convert } from "../../syntax/c/typing";
import { constant, register, type Operand } from "../instruction";
import { I64 } from "../value";
import type { Lowering } from "./atomics";
import { effect, placeAt, value, values } from "./expressions";
import type { Frame } from "./frame";
import { exportLocals } from "./locals";
import { untimedCallee } from "./open-values";
import { initialize, inMemory, read, write } from "./places";
import { leavesOf } from "./representation";

type Call = ExpressionOf<"call">;

/** Each argument in the block follows a word that says what it is. After the last comes a zero. */
const TAG_BYTES = 8;

/** Equal for two types if an argument of one can be read as the other. */
function tagOf(type: Type, span: Span): Operand {
  const kind = type.kind === "float" ? 1 : type.kind === "record" ? 2 : 3;
  return constant(4 * sizeOf(type, span) + kind);
}

function slotBytes(type: Type, span: Span): number {
  return TAG_BYTES + alignUp(sizeOf(type, span), TAG_BYTES);
}

function passRest(f: Frame, rest: Expression[], span: Span): Operand {
  const given = rest.map((argument) => values(f, argument).map((part) => f.snapshot(part, span)));
  const bytes = constant(rest.reduce((sum, { type }) => sum + slotBytes(type, span), TAG_BYTES));
  const name = "(arguments)";
  const block = f.compute((to) => ({ op: "local", to, name, bytes, zeroed: true }), span);
  let offset = 0;
  rest.forEach(({ type }, index) => {
    initialize(f, { ...inMemory(block, LONG, name), offset }, [tagOf(type, span)], span);
    const place = { ...inMemory(block, type, name), offset: offset + TAG_BYTES };
    initialize(f, place, given[index], span);
    offset += slotBytes(type, span);
  });
  return block;
}

export const vaStart: Lowering = (f, { args, span }) => {
  if (f.restArguments === undefined)
    throw unsupported("`va_start` needs a function with a `...` parameter", span);
  write(f, placeAt(f, args[0], LONG, "va_list"), [register(f.restArguments)], span);
};

/** Gives the address of the next argument. The second operand points to its type. */
export const vaNext: Lowering = (f, { args: [list, sample], span }) => {
  const type = sample.type.kind === "pointer" ? sample.type.target : sample.type;
  const place = placeAt(f, list, LONG, "va_list");
  const next = f.snapshot(read(f, place, span)[0], span);
  const [tag] = read(f, inMemory(next, LONG, "(arguments)"), span);
  f.emit(
    { op: "assert", condition: tag, text: "`va_arg` has no argument left", isMisuse: true },
    span,
  );
  f.when(f.binary("ne", tag, tagOf(type, span), I64, span), span, () =>
    f.refuse(
      `\`va_arg\` reads an argument of another type as \`${typeName(type)}\`, which is undefined`,
      span,
    ),
  );
  write(f, place, [f.offset(next, slotBytes(type, span), span)], span);
  return [f.offset(next, TAG_BYTES, span)];
};

function calledSymbol({ callee }: Call) {
  return callee.kind === "address" && callee.operand.kind === "function"
    ? callee.operand.symbol
    : undefined;
}

/** A call of a function that the user declares, and that has turned out to be an intrinsic. */
function asIntrinsic(call: Call): Expression | undefined {
  const symbol = calledSymbol(call);
  if (!symbol?.intrinsic || symbol.definition) return undefined;
  return convert(intrinsicCall(symbol.intrinsic, symbol.name, call.args, call.span), call.type);
}

export function lowerCall(f: Frame, call: Call): Operand[] {
  const intrinsic = asIntrinsic(call);
  if (intrinsic) return values(f, intrinsic);
  const { callee, args, type, span } = call;
  const symbol = calledSymbol(call);
  const target = symbol
    ? f.module.callTarget(untimedCallee(f, call, symbol) ?? symbol, span)
    : value(f, callee);
  const signature = callee.type.kind === "pointer" ? callee.type.target : callee.type;
  const isVariadic = signature.kind === "function" && signature.isVariadic;
  const named = isVariadic ? signature.parameters.length : args.length;
  const operands = args.slice(0, named).flatMap((argument) => values(f, argument));
  const rest = isVariadic ? passRest(f, args.slice(named), span) : undefined;
  if (rest) operands.push(rest);
  const results = leavesOf(type, span).map(() => f.temporary());
  // The callee may end the thread.
  if (f.module.mayExitThreads) exportLocals(f, span);
  f.emit({ op: "call", callee: target, args: operands, results }, span);
  if (rest) f.emit({ op: "endLocal", address: rest }, span);
  return results.map(register);
}

export function lowerCallForEffect(f: Frame, call: Call): void {
  const intrinsic = asIntrinsic(call);
  if (intrinsic) effect(f, intrinsic);
  else lowerCall(f, call);
}
