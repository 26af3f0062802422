// One document's search, over as many cores as the settings allow and other work leaves idle.
import { SOLO_MS } from "../cli/tasks";
import { areDividedAlike, mergeShares, standsAlone, withoutShares } from "../report/merge";
import type { FileReport } from "../report/types";
import type { Ending, JobEvent } from "./workers/jobs";
import type { Task } from "./workers/pool";

type OnEvent = (event: JobEvent) => void;

export interface Searchers {
  /** With `isShared` it leads a shared search, and otherwise it searches alone. */
  check(isShared: boolean, onEvent: OnEvent): Task<FileReport | undefined>;
  help(lead: Task<unknown>, onEvent: OnEvent): Task<FileReport>;
  hasIdleCore(): boolean;
  onEvent(event: JobEvent): void;
}

/** What one share can vouch for: its faults, but no verdict, nor that an outcome never occurs. */
function faultsOf(report: FileReport): FileReport {
  const diagnostics = report.diagnostics.filter(({ code }) => code !== "impossible-outcome");
  return { ...report, runs: [], diagnostics };
}

export class SharedSearch {
  private readonly started = performance.now();
  private readonly helpers: { task: Task<FileReport>; executions: number }[] = [];
  private faultCount = 0;

  constructor(private readonly searchers: Searchers) {}

  get cores(): number {
    return 1 + this.helpers.length;
  }

  async run(): Promise<Ending<FileReport | undefined>> {
    const { searchers, helpers } = this;
    const lead: Task<FileReport | undefined> = searchers.check(true, (event) =>
      this.fromLead(lead, event),
    );
    const own = await lead.ended;
    const report = own.kind === "done" ? own.output : undefined;
    if (!report || report.runs.every(standsAlone)) {
      for (const { task } of helpers) task.cancel("it was no longer needed");
      return report ? { kind: "done", output: withoutShares(report) } : own;
    }
    const endings = await Promise.all(helpers.map(({ task }) => task.ended));
    const parts = [report, ...endings.flatMap((e) => (e.kind === "done" ? e.output : []))];
    const lost = endings.find((ending) => ending.kind === "lost");
    if (lost) {
      for (const part of parts) this.showFaults(part);
      return lost;
    }
    if (areDividedAlike(parts)) return { kind: "done", output: withoutShares(mergeShares(parts)) };
    helpers.length = 0;
    return searchers.check(false, (event) => searchers.onEvent(event)).ended;
  }

  private fromLead(lead: Task<unknown>, event: JobEvent): void {
    if (event.kind === "partial" && this.helpers.length > 0) return this.showFaults(event.report);
    if (event.kind !== "progress") return this.searchers.onEvent(event);
    if (event.hasSplit) this.addHelpers(lead);
    const { progress } = event;
    const executions = this.helpers.reduce((sum, h) => sum + h.executions, progress.executions);
    this.searchers.onEvent({ kind: "progress", progress: { ...progress, executions } });
  }

  private addHelpers(lead: Task<unknown>): void {
    const { searchers } = this;
    if (performance.now() - this.started < SOLO_MS) return;
    while (searchers.hasIdleCore()) {
      const task = searchers.help(lead, (event) => {
        if (event.kind === "progress") helper.executions = event.progress.executions;
        else if (event.kind === "partial") this.showFaults(event.report);
        else searchers.onEvent(event);
      });
      const helper = { task, executions: 0 };
      this.helpers.push(helper);
    }
  }

  /** Until the shares are joined, the one that has found the most speaks. */
  private showFaults(share: FileReport): void {
    const report = faultsOf(share);
    if (report.diagnostics.length < Math.max(1, this.faultCount)) return;
    this.faultCount = report.diagnostics.length;
    this.searchers.onEvent({ kind: "partial", report });
  }
}
