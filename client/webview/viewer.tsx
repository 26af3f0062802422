import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { describeEvent } from "../../server/src/report/drawing/graph";
import { layOut } from "../../server/src/report/drawing/layout";
import type { Drawing, EventIndex, Place } from "../../server/src/report/drawing/types";
import { subtitle } from "../../server/src/report/drawing/view";
import { counted } from "../../server/src/report/text/style";
import { Message } from "./message";
import { SceneSection } from "./scene";
import { TimelineSection } from "./timeline";
import { grouped } from "../../server/src/source/numbers";

interface ViewerProps {
  drawing: Drawing;
  /** The file has been edited since. */
  stale: boolean;
  showAll: boolean;
  /** Goes to a place in the editor, if there is one. */
  reveal?: (place: Place) => void;
  /** Hears whether all the events are drawn, so that an export can match. */
  onShowAll: (showAll: boolean) => void;
}

interface Step {
  scene: number;
  event: EventIndex;
}

export function Viewer({
  drawing,
  stale,
  reveal,
  onShowAll,
  ...initial
}: ViewerProps): JSX.Element {
  const { scenes } = drawing;
  const [showAll, setShowAll] = useState(initial.showAll);
  const [points, setPoints] = useState(scenes.map(({ crash }) => crash?.point));
  const [chosen, setChosen] = useState<Step>();

  const views = useMemo(() => points.map((point) => ({ showAll, point })), [showAll, points]);
  const layouts = useMemo(() => scenes.map((scene, i) => layOut(scene, views[i])), [views]);
  const steps = useMemo(
    () =>
      layouts.flatMap(({ cards }, scene) => [...cards.keys()].map((event) => ({ scene, event }))),
    [layouts],
  );
  const position = steps.findIndex((s) => s.scene === chosen?.scene && s.event === chosen.event);
  const step = position < 0 ? undefined : steps[position];
  const goTo = (target: number): void =>
    setChosen(steps[Math.max(0, Math.min(target, steps.length - 1))]);

  useKeys({
    ArrowDown: () => goTo(position + 1),
    ArrowRight: () => goTo(position + 1),
    ArrowUp: () => goTo(position - 1),
    ArrowLeft: () => goTo(position - 1),
    Home: () => goTo(0),
    End: () => goTo(steps.length - 1),
    Escape: () => setChosen(undefined),
    a: () => setShowAll(!showAll),
  });
  useLayoutEffect(followCurrentEvent, [step?.scene, step?.event, showAll]);
  useLayoutEffect(() => onShowAll(showAll), [showAll]);

  const total = scenes.reduce((sum, { events }) => sum + events.length, 0);
  const hasMore = scenes.some(({ events }) => events.some(({ focus }) => !focus));
  const firstMoved = scenes.findIndex(({ crash }, i) => crash?.point !== points[i]);
  const reachedIn = (scene: number): EventIndex | undefined => {
    if (!step || scene < step.scene) return undefined;
    return scene === step.scene ? step.event : -1;
  };

  return (
    <main class={stale ? "stale" : undefined}>
      {stale && (
        <p class="notice" role="status">
          The file has changed since this execution was found.
        </p>
      )}
      <Heading drawing={drawing} />
      {drawing.timeline && <TimelineSection timeline={drawing.timeline} reveal={reveal} />}
      {scenes.length > 0 && (
        <nav class="toolbar" aria-label="Steps">
          <button aria-disabled={position <= 0} onClick={() => goTo(position - 1)} title="Back (↑)">
            ‹ Back
          </button>
          <button
            aria-disabled={position === steps.length - 1}
            onClick={() => goTo(position + 1)}
            title="Step (↓)"
          >
            Step ›
          </button>
          {hasMore && (
            <button
              aria-pressed={showAll}
              onClick={() => setShowAll(!showAll)}
              title="All events (A)"
            >
              {`All ${counted(total, "event")}`}
            </button>
          )}
          {step && (
            <button onClick={() => setChosen(undefined)} title="Stop stepping (Esc)">
              Done
            </button>
          )}
          <output aria-live="polite">
            {step &&
              `${grouped(position + 1)}/${grouped(steps.length)} · ` +
                describeEvent(scenes[step.scene], scenes[step.scene].events[step.event])}
          </output>
        </nav>
      )}
      {scenes.map((scene, index) => (
        <SceneSection
          scene={scene}
          view={views[index]}
          layout={layouts[index]}
          reached={reachedIn(index)}
          detached={firstMoved >= 0 && index > firstMoved}
          onMoveCrash={(point) => setPoints(points.with(index, point))}
          onChoose={(event) => {
            setChosen({ scene: index, event });
            const { place } = scene.events[event];
            if (place) reveal?.(place);
          }}
        />
      ))}
    </main>
  );
}

function Heading({ drawing }: { drawing: Drawing }): JSX.Element {
  return (
    <header>
      <h1 class="summary">
        <Message text={drawing.summary} />
      </h1>
      <p class="facts">
        <Message text={subtitle(drawing)} />
      </p>
    </header>
  );
}

/** Keeps the current event in sight, and the keyboard's focus on it if that was on another. */
function followCurrentEvent(): void {
  const current = document.querySelector<SVGGElement>(".event.current");
  if (!document.activeElement?.matches("button, input")) current?.focus({ preventScroll: true });
  current?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function useKeys(actions: Partial<Record<string, () => void>>): void {
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isSlider = event.target instanceof HTMLInputElement;
      const action = actions[event.key];
      if (!action || isSlider || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    };
    window.addEventListener("keydown", onKey);
    return () => window.removeEventListener("keydown", onKey);
  });
}
