// What each call costs when its thread runs alone, and the `cost` claims about that.
import type { Action } from "../execution/action";
import type { Event } from "../execution/graph";
import { ConditionRunner } from "../explore/condition";
import { explore, type Cut, type ExploreOptions } from "../explore/explore";
import type { Leaf } from "../explore/leaf";
import type { Step } from "../explore/step";
import { idealModel } from "../models/built-in";
import type { Model } from "../models/model";
import { Tag, type Instruction } from "../program/instruction";
import { functionAt, type CostClaim, type Func, type Program } from "../program/program";
import { rewriteFunction } from "../program/rewrite";
import { Refusal } from "../source/diagnostic";
import { COST_NAMES, type CostName } from "../syntax/annotations/annotation";
import { incomplete } from "./incomplete";
import type { Finding, Verdict } from "./result";

export type Cost = Record<CostName, number>;

export interface Costs {
  /** The distinct costs of each function's finished calls, callees included. */
  byFunction: Map<Func, Cost[]>;
  cuts: Cut[];
}

const NOTHING: Cost = { cas: 0, flush: 0, fence: 0, tx: 0, load: 0, store: 0 };

/** Brackets each call with a choice of one value, the callee, so that it shows among the events. */
function withMarkedCalls(program: Program, marks: Map<Instruction, "call" | "return">): Program {
  const functions = program.functions.map((func) => {
    const to = func.registerCount;
    const marked = rewriteFunction(func, (instruction) => {
      if (instruction.op !== "call") return [instruction];
      const { callee, span } = instruction;
      const before: Instruction = { op: "choose", to, low: callee, high: callee, span };
      const after: Instruction = { ...before, low: { register: to }, high: { register: to } };
      marks.set(before, "call").set(after, "return");
      return [before, instruction, after];
    });
    return { ...marked, registerCount: to + 1 };
  });
  return { ...program, functions, recovery: undefined };
}

/** What an event counts as. The accesses inside an `mcas` are part of its one `cas`. */
function nameOf({ action, kind, thread }: Event): CostName | undefined {
  const { instruction, previous, answers, group } = action as Step;
  if (action.tags & Tag.Clock) return undefined;
  const opening = group < 0 ? undefined : thread.events[group]?.action.instruction;
  if (opening?.op === "xbegin" && opening.isCertain) {
    return instruction === opening ? "cas" : undefined;
  }
  // A commit makes its writes in one go, and a store in a loop may have made several of them.
  const isWhole = instruction?.op === "store" && action.location?.bytes === instruction.type.bytes;
  const isFurtherPart = !isWhole && answers.length > 0 && previous?.kind === kind;
  if (kind === "flush") return "flush";
  if (isFurtherPart && previous.instruction === instruction) return undefined;
  switch (instruction?.op) {
    case "load":
    case "store":
    case "fence":
      return instruction.op;
    case "update":
    case "cas":
    case "loadExclusive":
      return kind === "read" ? "cas" : undefined;
    case "xend":
      return "tx";
    default:
      return undefined;
  }
}

/** A check asks for a program's costs under each model, and again for its report. */
const measured = new WeakMap<Program, { unroll: number | undefined; costs: Costs }>();

export function measureCosts(program: Program, options: ExploreOptions): Costs {
  const { unroll } = options;
  const known = measured.get(program);
  if (known && known.unroll === unroll) return known.costs;
  const costs = runEachThreadAlone(program, options);
  if (!costs.cuts.some(({ kind }) => kind === "stopped")) measured.set(program, { unroll, costs });
  return costs;
}

/** After `init`. */
function runEachThreadAlone(program: Program, options: ExploreOptions): Costs {
  const marks = new Map<Instruction, "call" | "return">();
  const marked = withMarkedCalls(program, marks);
  const ideal = idealModel();
  const model: Model = {
    ...ideal,
    translate: (i) => (i.op === "flush" ? [i] : ideal.translate(i)),
  };
  const distinct = new Map<Func, Map<string, Cost>>();
  const record = (func: Func | undefined, from: Cost, to: Cost): void => {
    if (!func || func.span.file.isLibrary) return;
    const cost = { ...NOTHING };
    for (const name of COST_NAMES) cost[name] = to[name] - from[name];
    distinct.set(
      func,
      (distinct.get(func) ?? new Map<string, Cost>()).set(JSON.stringify(cost), cost),
    );
  };
  const visit = ({ graph }: Leaf): void => {
    for (const { identity, events, next, launch } of graph.schedule) {
      if (identity.isSetUp || !next) continue;
      const total = { ...NOTHING };
      const open: Cost[] = [];
      for (const event of events.filter((each) => each !== undefined)) {
        const mark = marks.get(event.action.instruction!);
        const name = mark ? undefined : nameOf(event);
        if (name) total[name]++;
        else if (mark === "call") open.push({ ...total });
        else if (mark) record(functionAt(program, Number(event.value)), open.pop()!, total);
      }
      if (next.halt?.reason !== "finished") continue;
      record(program.functions[marked.functions.indexOf(launch!.func)], NOTHING, total);
    }
  };
  const cuts = program.threads.flatMap((thread) =>
    explore({ ...marked, threads: [thread] }, model, { visit }, options),
  );
  const byFunction = new Map([...distinct].map(([func, costs]) => [func, [...costs.values()]]));
  return { byFunction, cuts };
}

function satisfies(start: Action, cost: Cost, { span }: CostClaim): boolean {
  let action = start;
  while (action.kind === "import") action = action.next(cost[COST_NAMES[Number(action.value)]]);
  if (action.kind === "end") return action.value !== 0;
  throw new Refusal(
    "syntax",
    `a \`cost\` condition computes with ${COST_NAMES.join(", ")} alone`,
    span,
  );
}

function spellCost(cost: Cost): string {
  return COST_NAMES.map((name) => `\`${name}\` = ${cost[name]}`).join(", ");
}

function costVerdict(program: Program, claim: CostClaim, costs: Costs, unroll?: number): Verdict {
  const { functionName, span } = claim;
  const start = new ConditionRunner(program).start(claim.test);
  const calls = [...costs.byFunction].filter(([func]) => func.name === functionName);
  const fails = (finding: Omit<Finding, "code" | "span">): Verdict => ({
    kind: "fails",
    finding: { code: "cost-mismatch", span, ...finding },
  });
  for (const [func, all] of calls) {
    const wrong = all.find((cost) => !satisfies(start, cost, claim));
    if (!wrong) continue;
    return fails({
      message: `a call of \`${functionName}\` costs ${spellCost(wrong)}`,
      related: [
        { span: func.span, message: "counted with its callees, with the thread running alone" },
      ],
    });
  }
  const cut = costs.cuts.at(0);
  if (cut)
    return { kind: "incomplete", finding: incomplete(program, cut, unroll ?? program.unroll) };
  if (calls.length > 0) return { kind: "holds" };
  return fails({ message: `no thread that runs alone finishes a call of \`${functionName}\`` });
}

export function costVerdicts(
  program: Program,
  options: Omit<ExploreOptions, "onProgress">,
): { claim: CostClaim; verdict: Verdict }[] {
  const claims = program.costClaims ?? [];
  if (claims.length === 0) return [];
  const { deadline, isCancelled, unroll } = options;
  const costs = measureCosts(program, { deadline, isCancelled, unroll });
  return claims.map((claim) => ({ claim, verdict: costVerdict(program, claim, costs, unroll) }));
}
