import type { Death, Ending, Job, JobEvent } from "./jobs";
import { WorkerProcess } from "./worker-process";

/** How long a cancelled job has to notice, before its worker is ended and its warmth lost. */
const GRACE_MS = 1000;

export interface JobListener {
  onEvent(event: JobEvent): void;
  onEnd(ending: Ending<unknown>): void;
}

/** One worker thread, and the job that it is running. */
export class Runner {
  private readonly process: WorkerProcess;
  private readonly thread: number;
  private listener?: JobListener;
  private graceTimer?: NodeJS.Timeout;
  isAlive = true;
  /** The document of the latest job, for which this worker's caches are warm. */
  lastPath?: string;

  /** It has a process of its own, unless it is to share memory with the worker `beside` it. */
  constructor(
    readonly memoryMegabytes: number,
    beside?: Runner,
  ) {
    this.process = beside?.process ?? new WorkerProcess();
    this.thread = this.process.startThread(memoryMegabytes, (message) => {
      if (message.kind === "died") this.died(message);
      else if (message.kind === "done" || message.kind === "lost") this.finish(message);
      else this.listener?.onEvent(message);
    });
  }

  run(job: Job, listener: JobListener): void {
    this.listener = listener;
    this.lastPath = job.document.path;
    this.process.send({ kind: "run", thread: this.thread, job });
  }

  /** Asks the job to end with what it has. If it does not, it is lost for the `reason` given. */
  cancel(reason: string): void {
    this.process.send({ kind: "cancel", thread: this.thread });
    this.graceTimer ??= setTimeout(() => this.end(reason), GRACE_MS);
  }

  end(reason: string, stack?: string): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    this.process.endThread(this.thread);
    this.finish({ kind: "lost", reason, stack });
  }

  private died({ isOutOfMemory, error, stack }: Death): void {
    if (isOutOfMemory) {
      this.end(`it needs more than the ${this.memoryMegabytes} MB of fenceline.memoryMegabytes`);
    } else this.end(error ? `its worker failed (${error})` : "its worker ended", stack);
  }

  private finish(ending: Ending<unknown>): void {
    clearTimeout(this.graceTimer);
    this.graceTimer = undefined;
    const listener = this.listener;
    this.listener = undefined;
    listener?.onEnd(ending);
  }
}
