import type { OutlineItem } from "../assist/types";
import type { Document } from "../service-types";
import type { Analysis, AnalysisHost } from "./analysis";
import type { Configuration } from "./configuration";
import type { Jobs } from "./workers/jobs";

/** These jobs only parse, so one that takes this long has gone wrong. */
const PATIENCE_MS = 20_000;

type Question = "completion" | "definition" | "outline" | "isAnnotated";

/** Asks the workers what needs no search, and so need not wait for a check or its settings. */
export class Assistant {
  private readonly outlines = new WeakMap<Analysis, Promise<OutlineItem[] | undefined>>();

  constructor(
    private readonly host: Pick<AnalysisHost, "pool" | "buffers" | "logError">,
    private readonly configuration: Configuration,
  ) {}

  async ask<Kind extends Question>(
    kind: Kind,
    { uri, document }: { uri: string; document: Document },
    input: Jobs[Kind]["input"],
  ): Promise<Jobs[Kind]["output"] | undefined> {
    const { editor, service: settings } = await this.configuration.of(uri);
    const { pool, buffers } = this.host;
    const job = { kind, input, document, settings, buffers };
    const task = pool.submit(job, editor.memoryMegabytes, () => {});
    const timer = setTimeout(() => task.cancel("it took too long"), PATIENCE_MS);
    const ending = await task.ended;
    clearTimeout(timer);
    if (ending.kind === "done") return ending.output;
    this.host.logError(ending.stack ?? `No ${kind} for ${uri}: ${ending.reason}`);
    return undefined;
  }

  async outline(analysis: Analysis): Promise<OutlineItem[]> {
    const outline = this.outlines.get(analysis) ?? this.ask("outline", analysis, undefined);
    this.outlines.set(analysis, outline);
    return (await outline) ?? [];
  }
}
