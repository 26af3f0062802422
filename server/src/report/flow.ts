// A counterexample as the places that each thread passes: what SARIF shows of a drawing.
import type { Drawing, Scene } from "./drawing/types";
import { laneTitle } from "./drawing/words";
import type { DiagnosticReport, Flow } from "./types";

/** A longer execution is cut down to the events that matter. */
const MAX_EVENTS = 200;

/** A thread for each lane, with `order` running on through the crashes. */
function flowThrough({ scenes, summary }: Drawing): Flow | undefined {
  let order = 0;
  const threadsOf = (scene: Scene, sceneIndex: number): Flow["threads"] => {
    const threads = scene.lanes.map((lane): Flow["threads"][number] => ({
      name: sceneIndex === 0 ? laneTitle(lane) : `${scene.title}: ${laneTitle(lane)}`,
      steps: [],
    }));
    for (const { lane, place, text, focus } of scene.events) {
      if (!place || (!focus && scene.events.length > MAX_EVENTS)) continue;
      const { path, range } = place;
      threads[lane].steps.push({ path, range, text, order: ++order, isEssential: Boolean(focus) });
    }
    return threads.filter(({ steps }) => steps.length > 0);
  };
  const threads = scenes.flatMap(threadsOf);
  return threads.length > 0 ? { summary, threads } : undefined;
}

export function flowOf({ drawing, flow }: DiagnosticReport): Flow | undefined {
  return drawing ? flowThrough(drawing) : flow;
}
