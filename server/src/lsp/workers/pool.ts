import { availableParallelism } from "node:os";
import type { Ending, Job, JobEvent, JobKind, Jobs } from "./jobs";
import { Runner } from "./runner";

/** A job that has run this long stops counting against the cores, so it cannot hold up quick ones. */
const QUICK_JOB_MS = 200;
const MAX_WORKERS = 8;
const MAX_IDLE_WORKERS = 3;

export interface Task<Output> {
  ended: Promise<Ending<Output>>;
  /** `reason` completes "The check did not finish: ". */
  cancel(reason: string): void;
}

interface Entry {
  job: Job;
  memoryMegabytes: number;
  onEvent: (event: JobEvent) => void;
  onEnd: (ending: Ending<unknown>) => void;
  runner?: Runner;
}

/** Runs jobs in warm workers, the newest first, since that is the one the user is waiting for. */
export class Pool {
  private readonly waiting: Entry[] = [];
  private readonly running = new Set<Entry>();
  private readonly quick = new Set<Entry>();
  private readonly entries = new WeakMap<Task<unknown>, Entry>();
  private idle: Runner[] = [];
  private readonly cores = Math.min(availableParallelism(), MAX_IDLE_WORKERS);

  /** How many jobs have a worker. */
  get load(): number {
    return this.running.size;
  }

  /** A helper is asked for only when a core is idle, so it starts at once, beside its `lead`. */
  submit<Kind extends JobKind>(
    job: Job<Kind>,
    memoryMegabytes: number,
    onEvent: (event: JobEvent) => void,
    lead?: Task<unknown>,
  ): Task<Jobs[Kind]["output"]> {
    const entry: Entry = { job, memoryMegabytes, onEvent, onEnd: () => {} };
    const ended = new Promise<Ending<unknown>>((resolve) => (entry.onEnd = resolve));
    if (lead) this.start(entry, new Runner(memoryMegabytes, this.entries.get(lead)?.runner));
    else this.waiting.push(entry);
    this.startWaiting();
    const task: Task<Jobs[Kind]["output"]> = {
      ended: ended as Promise<Ending<Jobs[Kind]["output"]>>,
      cancel: (reason) => this.cancel(entry, reason),
    };
    this.entries.set(task, entry);
    return task;
  }

  private cancel(entry: Entry, reason: string): void {
    if (this.running.has(entry)) entry.runner?.cancel(reason);
    const place = this.waiting.indexOf(entry);
    if (place < 0) return;
    this.waiting.splice(place, 1);
    entry.onEnd({ kind: "lost", reason });
  }

  private startWaiting(): void {
    const jobCount = (): number => [...this.running].filter((e) => e.job.kind !== "share").length;
    while (this.quick.size < this.cores && jobCount() < MAX_WORKERS) {
      const entry = this.waiting.pop();
      if (!entry) return;
      this.start(entry, this.takeRunner(entry));
    }
  }

  private start(entry: Entry, runner: Runner): void {
    entry.runner = runner;
    this.running.add(entry);
    if (entry.job.kind !== "share") this.quick.add(entry);
    const timer = setTimeout(() => {
      this.quick.delete(entry);
      this.startWaiting();
    }, QUICK_JOB_MS);
    runner.run(entry.job, {
      onEvent: entry.onEvent,
      onEnd: (ending) => {
        clearTimeout(timer);
        this.running.delete(entry);
        this.quick.delete(entry);
        if (entry.job.kind === "share") runner.end("its share was done");
        else this.release(runner);
        entry.onEnd(ending);
        this.startWaiting();
      },
    });
  }

  private takeRunner({ job, memoryMegabytes }: Entry): Runner {
    const fitting = this.idle.filter((r) => r.isAlive && r.memoryMegabytes === memoryMegabytes);
    const runner =
      fitting.findLast((r) => r.lastPath === job.document.path) ??
      fitting.at(-1) ??
      new Runner(memoryMegabytes);
    this.idle = this.idle.filter((other) => other !== runner);
    return runner;
  }

  private release(runner: Runner): void {
    this.idle = [...this.idle, runner].filter((r) => r.isAlive);
    if (this.idle.length > MAX_IDLE_WORKERS) this.idle.shift()?.end("it was idle");
  }
}
