import path from "node:path";
import { Worker } from "node:worker_threads";
import type { Ending, Job, JobEvent, WorkerData, WorkerMessage } from "./jobs";

/** How long a cancelled job has to notice, before its worker is ended and its warmth lost. */
const GRACE_MS = 1000;

export interface JobListener {
  onEvent(event: JobEvent): void;
  onEnd(ending: Ending<unknown>): void;
}

/** One worker thread, and the job that it is running. */
export class Runner {
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private listener?: JobListener;
  private graceTimer?: NodeJS.Timeout;
  isAlive = true;
  /** The document of the latest job, for which this worker's caches are warm. */
  lastPath?: string;

  constructor(readonly memoryMegabytes: number) {
    this.worker = new Worker(path.join(__dirname, "server-worker.js"), {
      workerData: { cancelled: this.cancelled } satisfies WorkerData,
      resourceLimits: { maxOldGenerationSizeMb: memoryMegabytes },
      // The server's standard output may be carrying the protocol.
      stdout: true,
    });
    this.worker.stdout.on("data", (chunk: Buffer) => process.stderr.write(chunk));
    this.worker.on("message", (message: WorkerMessage) => {
      if (message.kind === "done" || message.kind === "lost") this.finish(message);
      else this.listener?.onEvent(message);
    });
    this.worker.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") {
        this.end(`its worker failed (${error.message})`, error.stack);
      } else this.end(`it needs more than the ${memoryMegabytes} MB of fenceline.memoryMegabytes`);
    });
    this.worker.on("exit", () => this.end("its worker ended"));
  }

  run(job: Job, listener: JobListener): void {
    this.listener = listener;
    this.lastPath = job.document.path;
    Atomics.store(this.cancelled, 0, 0);
    this.worker.postMessage(job);
  }

  /** Asks the job to end with what it has. If it does not, it is lost for the `reason` given. */
  cancel(reason: string): void {
    Atomics.store(this.cancelled, 0, 1);
    this.graceTimer ??= setTimeout(() => this.end(reason), GRACE_MS);
  }

  end(reason: string, stack?: string): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    void this.worker.terminate();
    this.finish({ kind: "lost", reason, stack });
  }

  private finish(ending: Ending<unknown>): void {
    clearTimeout(this.graceTimer);
    this.graceTimer = undefined;
    const listener = this.listener;
    this.listener = undefined;
    listener?.onEnd(ending);
  }
}
