// What can be said of an RDMA program with no search.
import type { Model } from "../../models/model";
import type { Program } from "../../program/program";
import type { Finding, Run } from "../result";
import type { Subject } from "../subject";
import { judge, type Judgement } from "./conditions";
import type { Flow } from "./flow";
import { hazardFindings } from "./hazards";
import { followPaths, type Gap, type Paths } from "./paths";
import { notTreeFenced, treeBreaches, type Breach } from "./tree-fenced";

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

/** The warnings that need no search. A search may yet lower or drop them. */
export function syntacticRuns({ program, models }: Subject): Pick<Run, "model" | "findings">[] {
  return models
    .filter(({ hasNodes }) => hasNodes && program.threads.length > 0)
    .map((model) => ({ model: model.name, findings: analyse(program, model).findings() }));
}
