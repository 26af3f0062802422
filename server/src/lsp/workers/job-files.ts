import path from "node:path";
import { type Buffers, type Content, isUntouched, read, type Reading } from "../files";

/** A file this long, such as a `compile_commands.json`, is worth keeping from job to job. */
const LARGE_CHARACTERS = 500_000;
const MOST_KEPT = 4;

/** The files as one job sees them: a repair checks many times, and must see the same each time. */
export class JobFiles {
  private buffers: Buffers = new Map();
  private readonly seen = new Map<string, Content>();
  /** The latest first. */
  private kept: Content[] = [];

  constructor(private readonly onRead: (reading: Reading) => void) {}

  startJob(buffers: Buffers): void {
    this.buffers = buffers;
    this.seen.clear();
  }

  contentOf(given: string): Content {
    const file = path.resolve(given);
    const known = this.seen.get(file);
    if (known) return known;
    const kept = this.kept.find(({ reading }) => reading.path === file);
    const content =
      kept && isUntouched(kept.reading, this.buffers) ? kept : read(file, this.buffers);
    if ((content.text?.length ?? 0) >= LARGE_CHARACTERS) {
      this.kept = [content, ...this.kept.filter((other) => other !== kept)].slice(0, MOST_KEPT);
    }
    this.seen.set(file, content);
    this.onRead(content.reading);
    return content;
  }
}
