// What can be said of an RDMA program with no search.
import { explore, type ExploreOptions } from "../../explore/explore";
import type { Model } from "../../models/model";
import type { Program } from "../../program/program";
import type { Finding, Run } from "../result";
import type { Subject } from "../subject";
import { judge, type Judgement } from "./conditions";
import { ExecutedPaths } from "./executed-paths";
import type { Flow } from "./flow";
import { hazardFindings } from "./hazards";
import { followPaths, type Gap, type Paths } from "./paths";
import { notTreeFenced, treeBreaches, type Breach } from "./tree-fenced";
import { evidentlyUnmatched } from "./unmatched-poll";

/** The syntactic conditions on some flows, be they all paths or those that a search took. */
export class Reading {
  readonly judgement: Judgement;
  private cachedBreaches: Breach[] | undefined;
  private readonly hasStoreBuffers: boolean;

  constructor(
    readonly flows: readonly Flow[],
    model: Model,
  ) {
    this.hasStoreBuffers = model.hasStoreBuffers === true;
    this.judgement = judge(flows, this.hasStoreBuffers);
  }

  /** Whether the flows are free of local races, and fenced. */
  get meetsConditions(): boolean {
    const { hazards, doubt } = this.judgement;
    return !doubt && hazards.every(({ kind }) => kind === "lifetime");
  }

  get breaches(): Breach[] {
    const { flows, judgement, hasStoreBuffers } = this;
    return (this.cachedBreaches ??= treeBreaches(flows, judgement.topology, hasStoreBuffers));
  }

  findings(): Finding[] {
    const { hazards } = this.judgement;
    const unfenced = hazardFindings(hazards, "unfenced");
    const hints = unfenced.length > 0 ? this.breaches.map(notTreeFenced) : [];
    return [...hazardFindings(hazards, "race"), ...unfenced, ...hints];
  }
}

export class Analysis extends Reading {
  constructor(
    readonly paths: Paths,
    model: Model,
  ) {
    super(paths.flows, model);
  }

  /** Why the conditions could not be decided for every path. */
  get gap(): Gap | undefined {
    const { doubt } = this.judgement;
    const reason = "the order of the requests here is known only at run time";
    return this.paths.gap ?? (doubt && { reason, place: doubt.origin.place });
  }

  /** Whether the paths of a search could say no more, and no less. */
  get isFinal(): boolean {
    const isFlawless = this.judgement.hazards.length + this.judgement.unmatched.length === 0;
    return !this.gap && (this.paths.isExact || isFlawless);
  }

  get unmatchedPolls(): Finding[] {
    return this.paths.gap ? [] : evidentlyUnmatched(this.judgement);
  }

  /** By Theorems 5 and 17 of the paper. */
  get provesRobust(): boolean {
    return !this.paths.gap && this.meetsConditions;
  }

  /** Whether a search could find nothing wrong either, the claims aside. */
  get provesFaultless(): boolean {
    const { hazards, unmatched, hasEndlessBacklog } = this.judgement;
    const { mayFault, mayFailAssertion } = this.paths;
    const hasPollsMatched = unmatched.length === 0 && !hasEndlessBacklog;
    const isSafe = !mayFault && !mayFailAssertion && hazards.length === 0;
    return this.provesRobust && hasPollsMatched && isSafe;
  }
}

const analyses = new WeakMap<Program, Map<string, Analysis>>();

export function analyse(program: Program, model: Model): Analysis {
  let byModel = analyses.get(program);
  if (!byModel) analyses.set(program, (byModel = new Map<string, Analysis>()));
  let analysis = byModel.get(model.name);
  if (!analysis)
    byModel.set(model.name, (analysis = new Analysis(followPaths(program, model), model)));
  return analysis;
}

/** A search for the threads' paths is given this long. */
const SEARCH_MILLISECONDS = 2_000;

/** The most exact reading that is quickly had: where the code leaves doubt, that of a search. */
export function readingOf(program: Program, model: Model, bounds: ExploreOptions): Reading {
  const analysis = analyse(program, model);
  if (analysis.isFinal) return analysis;
  const executed = new ExecutedPaths();
  const deadline = Math.min(bounds.deadline ?? Infinity, Date.now() + SEARCH_MILLISECONDS);
  const isWhole = explore(program, model, executed, { ...bounds, deadline }).length === 0;
  return analysis.gap || (isWhole && !executed.isFull)
    ? new Reading(executed.flows(), model)
    : analysis;
}

/** What needs no search. A search may yet lower or drop the warnings. */
export function syntacticRuns({ program, models }: Subject): Pick<Run, "model" | "findings">[] {
  return models
    .filter(({ hasNodes }) => hasNodes && program.threads.length > 0)
    .map((model) => {
      const analysis = analyse(program, model);
      return { model: model.name, findings: [...analysis.unmatchedPolls, ...analysis.findings()] };
    });
}
