// Calls whose result could be almost anything: the time, `rand` and `__VERIFIER_nondet_int`. Each is
// modelled where its use makes that exact. Elsewhere its body in our headers runs, and refuses.
import { constantValue } from "../../../syntax/c/constant";
import {
  withoutConversions,
  type Expression,
  type ExpressionOf,
  type FunctionDefinition,
  type FunctionSymbol,
} from "../../../syntax/c/tree";
import type { Node } from "../../../syntax/c/walk";
import { constant, type Operand } from "../../instruction";
import { fromBigInt, I64 } from "../../value";
import { ONE, ZERO } from "../builder";
import { effect, placeOf, value } from "../expressions";
import { isInRegister, type Frame } from "../frame";
import { initialize } from "../places";
import { intTypeOf, leavesOf } from "../representation";
import { Influence } from "./influence";
import { intervalOf, samplesFor, type Interval, type Samples } from "./samples";
import { localOf, usesIn, type Uses } from "./uses";

type Call = ExpressionOf<"call">;

export const RANDOM = /^(rand|rand_r|random|lrand48)$/;
const RAND_MAX = 2n ** 31n - 1n;
const NONDETERMINISTIC = /^__VERIFIER_nondet_(u?(int|long|longlong)|unsigned|size_t)$/;

/** Which argument points to where the time goes, and the status, unless the time is the result. */
const CLOCKS = new Map<string, { target?: number; status?: number }>([
  ["time", { target: 0 }],
  ["clock", {}],
  ["clock_gettime", { target: 1, status: 0 }],
  ["gettimeofday", { target: 0, status: 0 }],
  ["timespec_get", { target: 0, status: 1 }],
]);

function calleeOf(node: Node): ExpressionOf<"function">["symbol"] | undefined {
  const callee = node.kind === "call" && node.callee.kind === "address" && node.callee.operand;
  return callee && callee.kind === "function" ? callee.symbol : undefined;
}

function libraryCallIn({ module }: Frame, node: Node): string | undefined {
  const symbol = calleeOf(node);
  return symbol && module.definitionOf(symbol)?.nameSpan.file.isLibrary ? symbol.name : undefined;
}

type Influences = Record<"ofTime" | "ofNumbers", Influence>;

/** Shared by all the calls in a function, so that each local is followed once. */
const influences = new WeakMap<Frame, Influences>();

function influencesIn(f: Frame, uses: Uses): Influences {
  let found = influences.get(f);
  if (found) return found;
  const observed = f.exports.map(({ variable }) => variable);
  const libraryCall = (node: Node): string | undefined => libraryCallIn(f, node);
  const helperOf = (node: Node): FunctionDefinition | undefined => {
    const symbol = libraryCall(node) ? undefined : calleeOf(node);
    return symbol && f.module.definitionOf(symbol);
  };
  const twin = f.body && f.module.stopwatches.twinWith(f.body);
  found = {
    ofTime: new Influence(uses, { libraryCall, helperOf }, observed, twin ? [twin] : []),
    // The callee may be an object's operation, whose arguments a check records.
    ofNumbers: new Influence(uses, { libraryCall, helperOf: () => undefined }, observed),
  };
  influences.set(f, found);
  return found;
}

export const readsClock = (node: Node): boolean => CLOCKS.has(calleeOf(node)?.name ?? "");

/** The function to call in place of `symbol`, if it gives the time and that makes no difference. */
export function untimedCallee(
  f: Frame,
  call: Call,
  symbol: FunctionSymbol,
): FunctionSymbol | undefined {
  const { body, module } = f;
  if (!body || call.type.kind === "void" || module.watched.has(symbol.name)) return undefined;
  const definition = module.definitionOf(symbol);
  if (!definition || definition.nameSpan.file.isLibrary) return undefined;
  const twin = module.stopwatches.twinOf(symbol, definition);
  return twin && influencesIn(f, usesIn(body)).ofTime.isNone(call) ? twin : undefined;
}

/** Gives nothing for any other call, and for a use that cannot be modelled exactly. */
export function lowerOpenCall(f: Frame, call: Call): Operand[] | undefined {
  const name = calleeOf(call)?.name ?? "";
  if (!f.body || !(CLOCKS.has(name) || RANDOM.test(name) || NONDETERMINISTIC.test(name))) return;
  const libraryCall = (node: Node): string | undefined => libraryCallIn(f, node);
  if (!libraryCall(call) || call.type.kind !== "integer") return undefined;
  const uses = usesIn(f.body);
  const { ofTime, ofNumbers } = influencesIn(f, uses);
  if (CLOCKS.has(name)) return readClock(f, call, name, ofTime);

  const all: Interval = RANDOM.test(name) ? [0n, RAND_MAX] : intervalOf(call.type);
  const samples: Samples | undefined = ofNumbers.isNone(call)
    ? [0n, 0n]
    : samplesFor(call, all, uses, libraryCall);
  if (!samples || ("modulus" in samples && !isRepeatable(samples.modulus))) return undefined;
  for (const argument of call.args) effect(f, argument);
  return [choose(f, call, samples)];
}

/** Nothing depends on the time, so it may as well be zero. */
function readClock(
  f: Frame,
  call: Call,
  name: string,
  influence: Influence,
): Operand[] | undefined {
  const { target, status } = CLOCKS.get(name)!;
  const argument = target === undefined ? undefined : call.args.at(target);
  const pointer = argument && withoutConversions(argument);
  const place = pointer?.kind === "address" ? pointer.operand : undefined;
  const local = place && localOf(place);
  if (pointer && !local && constantValue(pointer) !== 0n) return undefined;
  if (!influence.isNone(status === undefined ? call : undefined, local)) return undefined;
  for (const other of call.args) if (other !== argument) effect(f, other);
  if (place) {
    const zeros = leavesOf(place.type, call.span).map(() => ZERO);
    initialize(f, placeOf(f, place), zeros, call.span);
  }
  return [constant(status ?? 0)];
}

/** Whether to evaluate it once more changes nothing. */
function isRepeatable(expression: Expression): boolean {
  const bare = withoutConversions(expression);
  if (bare.kind === "binary") return isRepeatable(bare.left) && isRepeatable(bare.right);
  const place = bare.kind === "read" ? bare.operand : undefined;
  if (place?.kind === "variable") return isInRegister(place.variable);
  return constantValue(expression) !== undefined;
}

function choose(f: Frame, { type, span }: Call, samples: Samples): Operand {
  let low: Operand;
  let high: Operand;
  if ("modulus" in samples) {
    const modulus = f.convert(
      value(f, samples.modulus),
      intTypeOf(samples.modulus.type, span),
      I64,
      span,
    );
    f.when(f.binary("lt", modulus, ONE, I64, span), span, () =>
      f.refuse("an arbitrary number can be taken only modulo a positive one", span),
    );
    high = f.binary("sub", modulus, ONE, I64, span);
    low = samples.isSigned ? f.binary("sub", ZERO, high, I64, span) : ZERO;
  } else {
    [low, high] = samples.map((end) => constant(fromBigInt(BigInt.asIntN(64, end))));
    if (samples[0] === samples[1]) return constant(fromBigInt(samples[0]));
  }
  const chosen = f.compute((to) => ({ op: "choose", to, low, high }), span);
  return f.convert(chosen, I64, intTypeOf(type, span), span);
}
