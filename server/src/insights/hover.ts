import { spanKey, type Position } from "../source/source-file";
import { barrierTopics } from "./barrier-hover";
import { claimTopics } from "./claim-hover";
import type { Insight, Topic } from "./insight";
import { loadTopics } from "./load-hover";
import { modelTopics } from "./model-hover";
import { requestTopics } from "./rdma-hover";
import type { Study } from "./study";

/**
 * Each lists the topics of a file, without searching. The narrowest topic under the cursor that
 * has something to say is shown; among equals, the first.
 */
const PROVIDERS: ((study: Study) => Topic[])[] = [
  claimTopics,
  modelTopics,
  barrierTopics,
  loadTopics,
  requestTopics,
];

export function insightAt(study: Study, position: Position): Insight | undefined {
  const { source, threads } = study.program;
  if (threads.length === 0) return undefined;
  const offset = source.offset(position);
  const topics = PROVIDERS.flatMap((provide, provider) =>
    provide(study).map((topic) => ({ ...topic, provider })),
  )
    .filter(({ span }) => span.file === source && span.start <= offset && offset <= span.end)
    .sort(({ span: a }, { span: b }) => a.end - a.start - (b.end - b.start));
  for (const { span, provider, explain } of topics) {
    const blocks = study.remember(`hover ${provider} ${spanKey(span)}`, explain);
    if (blocks.length > 0) return { span, blocks };
  }
  return undefined;
}
