import { fork } from "node:child_process";
import path from "node:path";
import type { Death, FromProcess, ToProcess } from "./jobs";

type Listener = (message: FromProcess["message"]) => void;

/** Enough of the end of its standard error to hold V8's last words. */
const KEPT_CHARACTERS = 8000;

/**
 * A process of workers, which lasts while it has any. A thread's heap limit alone would not protect
 * the server: when one large allocation passes the limit, V8 aborts the whole process.
 */
export class WorkerProcess {
  private readonly child = fork(path.join(__dirname, "server-process.js"), {
    execArgv: [],
    serialization: "advanced",
    // The server's standard output may be carrying the protocol.
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  private readonly listeners = new Map<number, Listener>();
  private threadCount = 0;
  private errors = "";

  constructor() {
    const { child } = this;
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.errors = (this.errors + text).slice(-KEPT_CHARACTERS);
    });
    child.on("message", ({ thread, message }: FromProcess) =>
      this.listeners.get(thread)?.(message),
    );
    child.on("error", ({ message, stack }) => this.lose({ kind: "died", error: message, stack }));
    child.on("close", (_, signal) => {
      const isOutOfMemory = this.errors.includes("out of memory");
      const error = signal ? `it was ended by ${signal}` : undefined;
      this.lose({ kind: "died", isOutOfMemory, error, stack: this.errors || undefined });
    });
  }

  /** Gives the new thread's number. */
  startThread(memoryMegabytes: number, listener: Listener): number {
    const thread = this.threadCount++;
    this.listeners.set(thread, listener);
    this.send({ kind: "start", thread, memoryMegabytes });
    return thread;
  }

  endThread(thread: number): void {
    this.listeners.delete(thread);
    if (this.listeners.size > 0) this.send({ kind: "end", thread });
    else this.child.kill("SIGKILL");
  }

  send(order: ToProcess): void {
    // If this fails the process is dying, and its end says why.
    if (this.child.connected) this.child.send(order, () => {});
  }

  private lose(death: Death): void {
    for (const listener of [...this.listeners.values()]) listener(death);
  }
}
