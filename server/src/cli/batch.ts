// Checks many files. The main thread starts alone and is joined by workers once the work left
// repays their start. Every thread takes the next file from one shared counter.
import type { MessagePort } from "node:worker_threads";
import type { Shard } from "../report/shard";
import type { Progress } from "../report/types";
import type { CheckOptions, Settings } from "../service-types";
import { checkInput, failure, type Result } from "./checker";
import type { Input } from "./inputs";
import { SharedSearch } from "./shared-search";
import { startWorker, waitingMessages, type RunningWorker } from "./workers";

/** Before this, times say more about warming up than about the files. */
const SOLO_MS = 150;
/** A worker has to start, and to warm up its own copy of the code. */
const WORK_PER_THREAD_MS = 400;

export interface WorkerData {
  inputs: Input[];
  settings: Settings;
  /** Holds the index of the first file that no thread has taken. */
  next: Int32Array;
  port: MessagePort;
}

type WorkerMessage = { index: number; result: Result } | { index: number; progress: Progress };

export interface BatchListener {
  /** Called in the order of the inputs. */
  onResult(result: Result): void;
  onProgress(filesDone: number, path: string, search?: Progress): void;
  onPartial?: CheckOptions["onPartial"];
}

function* take(next: Int32Array, count: number): Generator<number> {
  for (let index = Atomics.add(next, 0, 1); index < count; index = Atomics.add(next, 0, 1)) {
    yield index;
  }
}

/** What a worker does. */
export function work({ inputs, settings, next, port }: WorkerData): void {
  const post = (message: WorkerMessage): void => port.postMessage(message);
  for (const index of take(next, inputs.length)) {
    const onProgress = (progress: Progress): void => post({ index, progress });
    post({ index, result: checkInput(inputs[index], { ...settings, onProgress }) });
  }
}

export class Batch {
  private readonly next = new Int32Array(new SharedArrayBuffer(4));
  private readonly workers: RunningWorker[] = [];
  /** Results that wait for an earlier one. */
  private readonly waiting = new Map<number, Result>();
  private readonly started = Date.now();
  private delivered = 0;
  private checkedHere = 0;
  private workerFailure = "it ended early";
  private onAllDelivered?: () => void;

  constructor(
    private readonly inputs: Input[],
    private readonly settings: Settings,
    /** By default, one for each core. */
    private jobs: number | undefined,
    /** Set where each file's search is itself shared out among shards. */
    private readonly shard: Shard | undefined,
    private readonly listener: BatchListener,
  ) {}

  async run(): Promise<void> {
    for (const index of take(this.next, this.inputs.length)) {
      const search = new SharedSearch(this.inputs[index], this.settings, this.shard);
      const options: CheckOptions = {
        onProgress: (progress) => this.receive({ index, progress }),
        onPartial: this.listener.onPartial,
        // Polled during a search, so that one long file does not hold up the others.
        isCancelled: () => {
          this.addWorkers();
          return false;
        },
      };
      const result = await search.run(options, () => this.idleCores());
      this.checkedHere++;
      this.receive({ index, result });
      this.drain();
      this.addWorkers();
    }
    if (this.delivered < this.inputs.length) await this.awaitWorkers();
    for (const { worker } of this.workers) void worker.terminate();
  }

  private get cores(): number {
    return (this.jobs ??= process.getBuiltinModule("node:os").availableParallelism());
  }

  /** A worker is done once no file is left for it and its last result is in. */
  private idleCores(): number {
    this.drain();
    const taken = Math.min(Atomics.load(this.next, 0), this.inputs.length);
    const busy = taken - this.delivered - this.waiting.size;
    const mayWantWorkers = taken < this.inputs.length && !this.shard;
    return mayWantWorkers ? 0 : this.cores - busy;
  }

  private addWorkers(): void {
    const filesLeft = this.inputs.length - Atomics.load(this.next, 0);
    const elapsed = Date.now() - this.started;
    if (filesLeft <= 0 || elapsed < SOLO_MS || this.shard) return;
    const workLeft = (filesLeft * elapsed) / Math.max(1, this.checkedHere);
    const wanted = Math.min(this.cores - 1, filesLeft, Math.floor(workLeft / WORK_PER_THREAD_MS));
    while (this.workers.length < wanted) this.addWorker();
  }

  private addWorker(): void {
    const { inputs, settings, next } = this;
    this.workers.push(
      startWorker<WorkerData>({ inputs, settings, next }, (cause) => (this.workerFailure = cause)),
    );
  }

  private drain(): void {
    for (const { port } of this.workers) {
      for (const message of waitingMessages<WorkerMessage>(port)) this.receive(message);
    }
  }

  private async awaitWorkers(): Promise<void> {
    for (const { port } of this.workers) {
      port.on("message", (message: WorkerMessage) => this.receive(message));
    }
    await Promise.race([
      new Promise<void>((resolve) => (this.onAllDelivered = resolve)),
      Promise.all(this.workers.map(({ exit }) => exit)),
    ]);
    this.drain();
    // What is still missing was taken by a worker that died.
    while (this.delivered < this.inputs.length) {
      const { path } = this.inputs[this.delivered];
      const message = `the search of \`${path}\` did not finish: ${this.workerFailure}`;
      this.receive({ index: this.delivered, result: failure(path, "incomplete", message) });
    }
  }

  private receive(message: WorkerMessage): void {
    const { path } = this.inputs[message.index];
    if ("progress" in message) {
      this.listener.onProgress(this.delivered + this.waiting.size, path, message.progress);
      return;
    }
    this.waiting.set(message.index, message.result);
    for (let due; (due = this.waiting.get(this.delivered));) {
      this.waiting.delete(this.delivered++);
      this.listener.onResult(due);
    }
    if (this.delivered === this.inputs.length) this.onAllDelivered?.();
    else this.listener.onProgress(this.delivered + this.waiting.size, path);
  }
}
