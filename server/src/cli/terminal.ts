import { fstatSync, statSync, writeSync } from "node:fs";
import { NO_COLOURS, type Palette } from "../report/text/style";

export type ColourChoice = "auto" | "always" | "never";

/** What a shell reports of a command that a closed pipe ended. */
const BROKEN_PIPE_STATUS = 141;

/** Waits for a pipe that another process left non-blocking. */
export function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
}

function mayBeTerminal(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  const discard = statSync("/dev/null", { throwIfNoEntry: false });
  return stats.isCharacterDevice() && stats.rdev !== discard?.rdev;
}

/**
 * Standard output or error. Writes are synchronous, because a search keeps the event loop from
 * running, and Node's own streams are left alone where possible, because they are slow to load.
 */
class Output {
  private terminal?: boolean;

  constructor(private readonly descriptor: 1 | 2) {}

  private get stream(): NodeJS.WriteStream {
    return this.descriptor === 1 ? process.stdout : process.stderr;
  }

  get isTerminal(): boolean {
    this.terminal ??= mayBeTerminal(this.descriptor) && this.stream.isTTY === true;
    return this.terminal;
  }

  get columns(): number {
    return (this.isTerminal && this.stream.columns) || 80;
  }

  async palette(choice: ColourChoice): Promise<Palette> {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    const byDefault = FORCE_COLOR ? FORCE_COLOR !== "0" : this.isTerminal && TERM !== "dumb";
    const coloured = choice === "auto" ? !NO_COLOR && byDefault : choice === "always";
    return coloured ? (await import("picocolors")).default.createColors(true) : NO_COLOURS;
  }

  write(data: string | Uint8Array): void {
    if (this.isTerminal) {
      // The Windows console needs the stream's conversion from UTF-8.
      this.stream.write(data);
      return;
    }
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    let written = 0;
    while (written < bytes.length) {
      try {
        written += writeSync(this.descriptor, bytes, written);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === "EPIPE" || code === "ECONNRESET") process.exit(BROKEN_PIPE_STATUS);
        if (code !== "EAGAIN") throw error;
        pause();
      }
    }
  }
}

export const stdout = new Output(1);
export const stderr = new Output(2);
