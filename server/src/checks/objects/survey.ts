// Puts the claims about objects to each execution of a search.
import type { Witness } from "../../execution/execution";
import type { GraphThread } from "../../execution/graph";
import type { Cut, ExploreOptions } from "../../explore/explore";
import type { Leaf } from "../../explore/leaf";
import type { Model } from "../../models/model";
import { isCrashClaimKind, type ObjectClaim } from "../../program/objects/library";
import type { Program } from "../../program/program";
import { Refusal } from "../../source/diagnostic";
import { reportFreedBeforeCrash } from "../crash-survey";
import { lastIteration } from "../deadlock";
import { reportErrors } from "../errors";
import type { Finding } from "../result";
import { claimKey, type Sink } from "../sink";
import { witnessOf } from "../witness";
import { findCausalViolation } from "./causal";
import { CrashScreen } from "./crash-screen";
import { Narrator } from "./describe";
import { checkCrashes, type CrashVisitor } from "./durability";
import { byObject, lastMarkerOf, partsOf, specifiedCalls, type Call } from "./history";
import { faultAfterCrash, notDurable } from "./not-durable";
import { missingSync, notCausal, notLinearizable } from "./not-linearizable";
import { findOperationRace, operationRace } from "./operation-race";
import { OrderSearch } from "./order-search";
import { Relation } from "./ordering";
import { notRefinement, Refinement } from "./refinement";
import { findWeakCycle, reportCrossings } from "./robust-library";
import { Bench, type Study } from "./study";

/** The key of a failure of plain linearizability, which stands for every claim that implies it. */
export const LINEARIZABILITY = "linearizable";

export function objectClaimsOf({ claims }: Program): ObjectClaim[] {
  return claims.filter((claim) => "isOnObjects" in claim);
}

export function impliesLinearizability({ kind }: ObjectClaim): boolean {
  return /^(linearizable|synchronizing)/.test(kind) || isCrashClaimKind(kind);
}

function requireModelled({ kind, span }: ObjectClaim, model: Model): void {
  const isBuiltIn = !model.statement && !model.hasNodes;
  const hasBuffers = isBuiltIn && (model.name === "sc" || model.architecture === "x86");
  let advice = model.hasNodes && "the RDMA models have no claims about objects";
  if (kind === "operation race free" && !hasBuffers) advice = "use `tso` or `pso`";
  if (kind.endsWith("in real time") && !hasBuffers && !(isBuiltIn && !model.architecture)) {
    advice = "it has no notion of time; leave out `in real time`";
  }
  if (kind === "robust library" && model.lacksCoherence) advice = "it has no order of writes";
  if (!advice) return;
  throw new Refusal(
    "unsupported",
    `\`${kind}\` is not defined under \`${model.name}\`: ${advice}`,
    span,
  );
}

/** Another execution has all that this one has, and a newer value for the thread to go on with. */
function retriesInVain(thread: GraphThread): boolean {
  const { halt } = thread.next!;
  if (halt?.reason !== "spin") return false;
  const marker = lastMarkerOf(thread);
  const hasCalled = marker !== undefined && (marker.eventCount > halt.since || !marker.open);
  return !hasCalled && lastIteration(thread).some((read) => read.value !== read.history.last.value);
}

export interface ObjectSurveyOptions extends ExploreOptions {
  /** Whether to keep an execution that shows an order found. */
  keepsAnswer?: boolean;
  sink: Sink;
  hasFailed(key: string): boolean;
  /** Whether an execution may be passed on the strength of the earlier ones. */
  mayScreen(leaf: Leaf): boolean;
  /** Called after each crash state. */
  afterState(): void;
}

export class ObjectSurvey {
  readonly claims: ObjectClaim[];
  readonly hints = new Map<string, Finding>();
  /** An execution that passed, with its order. */
  example: Witness | undefined;
  /** Whether the latest execution leaves recovery nothing that some other one does not. */
  hasKnownStates = false;
  private exampleScore = -1;
  private bench: Bench | undefined;
  private screen: CrashScreen | undefined;
  private readonly crashClaims: ObjectClaim[];
  private readonly refinement: Refinement;

  constructor(
    private readonly program: Program,
    model: Model,
    private readonly options: ObjectSurveyOptions,
  ) {
    this.claims = objectClaimsOf(program);
    this.crashClaims = this.claims.filter(({ kind }) => isCrashClaimKind(kind));
    for (const claim of this.claims) requireModelled(claim, model);
    this.refinement = new Refinement(program, model, options);
  }

  get cuts(): Cut[] {
    return this.refinement.cuts;
  }

  restart(): void {
    this.bench = undefined;
    this.screen = undefined;
  }

  /** Whether each thread that cannot go on is a client of ours, whom the specification holds up too. */
  readonly excusesWaiting = (leaf: Leaf): boolean => {
    const study = this.study(leaf);
    const [calls] = partsOf(study.history.calls);
    const waiting = calls.filter(({ isStuck, operation }) => isStuck && operation.isBlocking);
    const isExcused = ({ identity }: GraphThread): boolean =>
      this.program.threads[identity.declared!]?.sequenceSlot !== undefined &&
      waiting.some(({ thread }) => study.history.threads[thread].identity === identity);
    if (!leaf.stuckThreads().every(isExcused)) return false;
    const others = calls.filter((call) => !waiting.includes(call));
    return new OrderSearch(others, [], { waiting }, study.bench).find() !== undefined;
  };

  visit(leaf: Leaf): void {
    this.hasKnownStates = false;
    if (this.claims.length === 0) return;
    if (leaf.stuckThreads().some(retriesInVain)) {
      this.hasKnownStates = this.crashClaims.length > 0 && this.options.mayScreen(leaf);
      return;
    }
    const study = this.study(leaf);
    const implying = this.claims.find(impliesLinearizability);
    // Where the stronger claim holds, the weaker needs no search of its own.
    const stronger = this.claims.find(
      (claim) => claim.kind === "synchronizing" && this.isOpen(claim),
    );
    const passed = stronger && !this.failureOf(study, stronger) ? stronger : undefined;
    const isLinearizable =
      !implying || passed !== undefined || this.isLinearizable(study, implying);
    for (const claim of this.claims) {
      const isMoot = claim === passed || (!isLinearizable && impliesLinearizability(claim));
      if (!isMoot) this.check(study, claim);
    }
    if (!isLinearizable) return;
    if (this.options.keepsAnswer && leaf.isFinished) this.considerExample(study);
    if (this.crashClaims.some((claim) => this.isOpen(claim))) this.visitCrashes(study);
  }

  private visitCrashes(study: Study): void {
    const { crashClaims, program } = this;
    const crashesOnce = program.recovery === undefined || (program.crashes ?? 1) === 1;
    const mayScreen = crashesOnce && this.options.mayScreen(study.history.leaf);
    const screen = mayScreen ? (this.screen ??= new CrashScreen(crashClaims)) : undefined;
    this.hasKnownStates = screen?.passes(study) === true;
    if (this.hasKnownStates) return;
    checkCrashes(study, this.crashVisitor(crashClaims), screen?.recorder(study));
  }

  private study(leaf: Leaf): Study {
    return (this.bench ??= new Bench(leaf, this.program.library!)).study(leaf);
  }

  private isOpen(claim: ObjectClaim): boolean {
    return !this.options.hasFailed(claimKey(claim));
  }

  private isLinearizable(study: Study, claim: ObjectClaim): boolean {
    if (this.options.hasFailed(LINEARIZABILITY)) return false;
    const violation = study.violation({ synchronizes: false, inRealTime: false });
    if (violation)
      this.options.sink(LINEARIZABILITY, () => notLinearizable(study, claim, violation));
    return !violation;
  }

  private check(study: Study, claim: ObjectClaim): void {
    const { kind } = claim;
    const make = this.isOpen(claim) ? this.failureOf(study, claim) : undefined;
    if (make) this.options.sink(claimKey(claim), make);
    if (kind === "causally linearizable" && !this.isOpen(claim)) this.isLinearizable(study, claim);
    if (kind !== "robust library") return;
    reportCrossings(study, (key, hint) => {
      if (!this.hints.has(key)) this.hints.set(key, hint());
    });
  }

  private failureOf(study: Study, claim: ObjectClaim): (() => Finding) | undefined {
    const inRealTime = claim.kind.endsWith("in real time");
    const late = inRealTime && study.violation({ synchronizes: false, inRealTime });
    if (late) return () => notLinearizable(study, claim, late, inRealTime);
    switch (claim.kind) {
      case "synchronizing":
      case "synchronizing in real time": {
        const violation = study.violation({ synchronizes: true, inRealTime });
        return violation && (() => missingSync(study, claim, violation, inRealTime));
      }
      case "causally linearizable":
        return this.causalFailure(study, claim);
      case "robust library":
        return findWeakCycle(study, claim);
      case "operation race free": {
        const race = findOperationRace(study);
        return race && (() => operationRace(study, claim, race));
      }
      case "refines": {
        // The libraries are swapped all at once, so the first claim speaks for all.
        const isFirst = claim === this.claims.find(({ kind }) => kind === "refines");
        const mismatch = isFirst && study.history.leaf.isFinished && this.refinement.check(study);
        return mismatch ? () => notRefinement(study, claim, mismatch) : undefined;
      }
      default:
        return undefined;
    }
  }

  private causalFailure(study: Study, claim: ObjectClaim): (() => Finding) | undefined {
    const { happensBefore, bench, history } = study;
    const precedes = new Relation(history.calls, (a, b) => happensBefore.precedes(a, b));
    const publishes = new Relation(history.calls, (a, b) => happensBefore.publishes([], a, b));
    return bench.unlessPassed(`causal ${study.key} ${precedes.key}${publishes.key}`, () => {
      for (const calls of byObject(specifiedCalls(history.calls))) {
        const violation = findCausalViolation(calls, happensBefore, bench);
        if (violation) return () => notCausal(study, claim, calls, violation);
      }
      return undefined;
    });
  }

  private crashVisitor(claims: ObjectClaim[]): CrashVisitor {
    const { options } = this;
    return {
      claims,
      isOpen: (claim) => this.isOpen(claim),
      inspect({ eras, inspection }) {
        options.afterState();
        const { memory } = eras.at(-1)!;
        const { leaf, calls } = inspection.history;
        const sink: Sink = (_, make) => {
          for (const claim of claims) {
            options.sink(claimKey(claim), () => faultAfterCrash(claim, eras, make()));
          }
        };
        // Whether the specification waits there too is for the claim to say.
        reportErrors(leaf, sink, () => calls.some((c) => c.isStuck && c.operation.isBlocking));
        if (memory.hasFrees) reportFreedBeforeCrash(memory, leaf, sink);
      },
      fail(claim, crash, violation) {
        options.sink(claimKey(claim), () => notDurable(claim, crash, violation));
      },
    };
  }

  /** The best has many different calls and results, in an order that interleaves the threads. */
  private considerExample(study: Study): void {
    const [calls] = partsOf(study.history.calls);
    const kindOf = ({ operation, result }: Call): string => `${operation.name} ${result?.join()}`;
    const score = new Set(calls.map(kindOf)).size;
    if (calls.length === 0 || score <= this.exampleScore) return;
    const order = new OrderSearch(calls, [], {}, study.bench).find();
    if (!order) return;
    this.exampleScore = score;
    const history = new Narrator([study]).history({ calls, links: [], order });
    this.example = { ...witnessOf(study.history.leaf, []), history };
  }
}
