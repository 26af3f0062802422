import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { classes, edgeClass, Graph } from "../../server/src/report/drawing/graph";
import type { Layout } from "../../server/src/report/drawing/layout";
import type { EventIndex, Scene } from "../../server/src/report/drawing/types";
import { CYCLE_NOTE, type View } from "../../server/src/report/drawing/view";
import { counted } from "../../server/src/report/text/style";
import { CrashPanel, placePanel } from "./crash-panel";
import { Message } from "./message";
import { useBandInSight, usePageWidth } from "./viewport";
import { grouped } from "../../server/src/source/numbers";

/** A picture shrinks to fit a narrow panel while it stays legible, and then scrolls. */
const MIN_SCALE = 0.75;
/** With more than this, only the cards near the window are drawn. */
const MANY_CARDS = 300;
// As in viewer.css.
const PAGE_MARGIN = 40;

interface SceneProps {
  scene: Scene;
  view: View;
  layout: Layout;
  reached?: EventIndex;
  /** An earlier crash has been moved, so this recovery no longer follows from it. */
  detached: boolean;
  onMoveCrash: (point: number) => void;
  onChoose: (event: EventIndex) => void;
}

export function SceneSection(props: SceneProps): JSX.Element {
  const { scene, view, layout, reached, detached, onChoose } = props;
  const total = scene.events.length + scene.omitted;
  const room = usePageWidth() - PAGE_MARGIN;
  const scale = Math.min(1, Math.max(MIN_SCALE, room / layout.width));
  const panel = useMemo(() => placePanel(scene, view.showAll, room), [view.showAll, room]);
  const isBeside = panel !== undefined;
  const picture = useRef<SVGSVGElement>(null);
  const band = useBandInSight(picture, layout.cards.size > MANY_CARDS, scale);
  const lastPoint = useRef(view.point);
  useLayoutEffect(() => {
    // Only beside the picture does the slider stay in sight as the page follows the crash.
    const line =
      isBeside && view.point !== lastPoint.current && picture.current?.querySelector(".crash");
    if (line) line.scrollIntoView({ block: "nearest" });
    lastPoint.current = view.point;
  }, [view.point]);

  const [first] = layout.cards.keys();
  // One event of a scene is a tab stop; the arrow keys reach the others.
  const tabStop = reached !== undefined && reached >= 0 ? reached : first;
  const controls = (index: EventIndex): JSX.SVGAttributes<SVGGElement> => ({
    role: "button",
    tabindex: index === tabStop ? 0 : -1,
    onClick: () => onChoose(index),
    onKeyDown(event) {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onChoose(index);
    },
  });

  return (
    <section class={classes("scene", detached && "detached")} aria-label={scene.title}>
      <h2>
        {scene.title}
        {layout.cards.size < total && (
          <span class="aside">{`${grouped(layout.cards.size)} of ${counted(total, "event")}`}</span>
        )}
        {detached && <span class="aside">after the counterexample's crash, not the moved one</span>}
      </h2>
      <div class={classes("panes", isBeside && "beside", panel)}>
        {scene.crash && (
          <CrashPanel scene={scene} crash={scene.crash} view={view} onMove={props.onMoveCrash} />
        )}
        <div class="picture">
          {total === 0 && !scene.crash && <p class="aside">It does not touch shared memory.</p>}
          <svg
            ref={picture}
            width={layout.width * scale}
            height={layout.height * scale}
            viewBox={`0 0 ${layout.width} ${layout.height}`}
            role="group"
            aria-label="Events"
          >
            <Graph
              scene={scene}
              view={view}
              layout={layout}
              reached={reached}
              band={band}
              controls={controls}
            />
          </svg>
        </div>
      </div>
      {scene.edges.length > 0 && (
        <ol class="legend">
          {scene.edges.map(({ explanation, relation }) => (
            <li class={edgeClass(relation)}>
              <Message text={explanation} /> <span class="aside">{relation}</span>
            </li>
          ))}
        </ol>
      )}
      {scene.cyclic && <p class="aside">{CYCLE_NOTE}</p>}
    </section>
  );
}
