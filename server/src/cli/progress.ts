import { printable } from "../report/escape";
import { counted, shortened } from "../report/text/style";
import type { FileReport, Progress } from "../report/types";
import { stderr } from "./terminal";
import { grouped } from "../source/numbers";

const QUIET_MS = 500;
const REDRAW_MS = 100;
const ERASE_LINE = "\r\x1b[K";

/** One line on a terminal that says how a long check is going. */
export class ProgressLine {
  private nextDraw = Date.now() + QUIET_MS;
  private news: { path: string; line?: string } | undefined;
  private isDrawn = false;

  constructor(private readonly fileCount = 1) {}

  show(filesDone: number, path: string, search?: Progress): void {
    if (Date.now() < this.nextDraw) return;
    this.nextDraw = Date.now() + REDRAW_MS;
    if (search) this.printNews(path);
    if (!stderr.isTerminal || process.env.TERM === "dumb") return;
    const files = this.fileCount > 1 ? `[${filesDone}/${this.fileCount}] ` : "";
    const name = path.split(/[\\/]/).at(-1);
    const line = `${files}${name}${search ? `: ${describeSearch(search)}` : ""}`;
    stderr.write(ERASE_LINE + shortened(printable(line), stderr.columns - 1));
    this.isDrawn = true;
  }

  /** Names a file's first fault as soon as the check counts as long. Its report follows. */
  announce({ path, diagnostics }: FileReport): void {
    const fault = diagnostics.find(({ severity }) => severity === "error");
    if (!fault || this.news?.path === path) return;
    const line = `${path}:${fault.range.start.line + 1}: ${fault.code}: ${fault.message}`;
    this.news = { path, line };
  }

  private printNews(path: string): void {
    if (this.news?.path !== path || this.news.line === undefined) return;
    this.clear();
    stderr.write(`${printable(this.news.line)} (still searching)\n`);
    this.news.line = undefined;
  }

  clear(): void {
    if (this.isDrawn) stderr.write(ERASE_LINE);
    this.isDrawn = false;
  }
}

export function describeSearch({ model, executions, seconds, fraction }: Progress): string {
  const parts = [model, counted(executions, "execution")];
  if (seconds > 0) parts.push(`${grouped(Math.round(executions / seconds))}/s`);
  if (fraction > 0 && fraction < 1) {
    parts.push(`${duration((seconds * (1 - fraction)) / fraction)} left`);
  }
  return parts.join(", ");
}

function duration(seconds: number): string {
  if (seconds < 90) return `about ${Math.ceil(seconds)} s`;
  if (seconds < 90 * 60) return `about ${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600 ? `about ${Math.round(seconds / 3600)} h` : "days";
}
