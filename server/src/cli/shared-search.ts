// One file's search over several cores, and within one shard of several machines.
import { basename } from "node:path";
import type { MessagePort } from "node:worker_threads";
import { areDividedAlike, mergeShares, standsAlone, withoutShares } from "../report/merge";
import { asShard, type Shard } from "../report/shard";
import type { FileReport, Progress } from "../report/types";
import type { CheckOptions, Settings } from "../service-types";
import { checkInput, failure, fileService, type Checked, type Result } from "./checker";
import { digestOf } from "./digest";
import { readText } from "./files";
import type { Input } from "./inputs";
import { closeIfCut, counters, MOST_RUNS, sharing, SOLO_MS } from "./tasks";
import { startWorker, waitingMessages, type RunningWorker } from "./workers";

export interface HelperData {
  input: Input;
  settings: Settings;
  shard: Shard | undefined;
  /** For each model, how many of this shard's tasks have been taken. */
  taken: Int32Array;
  /** This helper's count of executions, for the progress line. */
  executions: Int32Array;
  port: MessagePort;
}

type HelperMessage = { result: Result } | { partial: FileReport };

/** What a helper does. */
export function help(data: HelperData): void {
  const post = (message: HelperMessage): void => data.port.postMessage(message);
  const result = checkInput(data.input, {
    ...data.settings,
    share: sharing(data, false),
    onProgress: ({ executions }) => Atomics.store(data.executions, 0, executions),
    onPartial: (partial) => post({ partial }),
  });
  if (result !== "skipped") closeIfCut(result.report, data.taken);
  post({ result });
}

interface Helper extends RunningWorker {
  executions: Int32Array;
  result?: Result;
}

export class SharedSearch {
  private readonly taken = counters(MOST_RUNS);
  private readonly helpers: Helper[] = [];
  private readonly started = Date.now();
  private helperFailure = "it ended early";

  constructor(
    private readonly input: Input,
    private readonly settings: Settings,
    private readonly shard: Shard | undefined,
  ) {}

  /** `idleCores` is asked during the search, once that has run long enough to repay a helper. */
  async run(options: CheckOptions, idleCores: () => number): Promise<Result> {
    const { input, settings, shard, taken } = this;
    const own = checkInput(input, {
      ...settings,
      ...options,
      // The search for what is redundant needs the whole verdict.
      share: settings.hints && !shard ? undefined : sharing({ taken, shard }, true),
      onProgress: (progress) => {
        this.addHelpers(idleCores);
        this.drain(options.onPartial);
        options.onProgress?.(this.together(progress));
      },
    });
    if (own === "skipped") return own;
    closeIfCut(own.report, taken);
    const parts = [own.report, ...(await this.helpersReports(own))];
    if (!areDividedAlike(parts))
      return new SharedSearch(input, settings, shard).run(options, () => 0);
    const report = mergeShares(parts);
    return {
      ...own,
      report: shard ? asShard(report, shard, this.digest(own)) : withoutShares(report),
    };
  }

  /** Of what decides the search. Folders and line ends may differ from machine to machine. */
  private digest({ text = "", report }: Checked): string {
    const settings = fileService().settingsFor({ path: report.path, text }, this.settings);
    const { models, unroll, clients, defines, undefines, symmetry } = settings;
    const others = report.dependencies.filter((path) => !/\.json$/i.test(path)).map(readText);
    const texts = [text, ...others].map((each) => each?.replace(/\r\n?/g, "\n"));
    const names = models?.map((model) => basename(model));
    return digestOf([texts, names, unroll, clients, defines, undefines, symmetry]);
  }

  private together(progress: Progress): Progress {
    const counts = this.helpers.map(({ executions }) => Atomics.load(executions, 0));
    return { ...progress, executions: counts.reduce((a, b) => a + b, progress.executions) };
  }

  private addHelpers(idleCores: () => number): void {
    const hasSplit = this.taken.some((count) => count > 0);
    if (!hasSplit || Date.now() - this.started < SOLO_MS) return;
    while (this.helpers.length < idleCores()) this.startHelper();
  }

  private startHelper(): void {
    const { input, settings, shard, taken } = this;
    const executions = counters(1);
    const running = startWorker<HelperData>(
      { input, settings, shard, taken, executions },
      (cause) => (this.helperFailure = cause),
    );
    this.helpers.push({ ...running, executions });
  }

  private drain(onPartial?: CheckOptions["onPartial"]): void {
    for (const helper of this.helpers) {
      for (const message of waitingMessages<HelperMessage>(helper.port)) {
        if ("result" in message) helper.result = message.result;
        else onPartial?.(message.partial);
      }
    }
  }

  private async helpersReports({ report }: Checked): Promise<FileReport[]> {
    if (this.helpers.length === 0) return [];
    if (report.runs.every(standsAlone)) {
      for (const { worker } of this.helpers) void worker.terminate();
      return [];
    }
    await Promise.all(this.helpers.map(({ exit }) => exit));
    this.drain();
    return this.helpers.map(({ result }) => {
      if (result && result !== "skipped") return result.report;
      const message = `the search of \`${report.path}\` did not finish: ${this.helperFailure}`;
      return failure(report.path, "incomplete", message).report;
    });
  }
}
