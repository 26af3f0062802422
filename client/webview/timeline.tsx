import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { layOutTimeline, TimelinePicture } from "../../server/src/report/drawing/timeline-picture";
import {
  callLabel,
  TIMELINE_TITLE,
  timelineLegend,
} from "../../server/src/report/drawing/timeline-words";
import type { DrawnCall, Place, Timeline } from "../../server/src/report/drawing/types";
import { printable } from "../../server/src/report/escape";
import { counted } from "../../server/src/report/text/style";
import { Message } from "./message";

type Reveal = ((place: Place) => void) | undefined;

/** The calls of each thread. Choosing one opens it into its memory events. */
export function TimelineSection(props: { timeline: Timeline; reveal: Reveal }): JSX.Element {
  const { timeline, reveal } = props;
  const { calls, lanes, culprit } = timeline;
  const layout = useMemo(() => layOutTimeline(timeline), [timeline]);
  const [opened, setOpened] = useState(culprit?.call);
  const toggle = (call: number): void => {
    setOpened(opened === call ? undefined : call);
    const { place } = calls[call];
    if (place && opened !== call) reveal?.(place);
  };
  const controls = (call: number): JSX.SVGAttributes<SVGGElement> => ({
    role: "button",
    tabindex: 0,
    "aria-expanded": opened === call,
    onClick: () => toggle(call),
    onKeyDown(event) {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      toggle(call);
    },
  });
  const call = opened === undefined ? undefined : calls.at(opened);
  return (
    <section class="calls" aria-label={TIMELINE_TITLE}>
      <h2>
        {TIMELINE_TITLE}
        <span class="aside">
          {timeline.order.length > 0 && "numbered in the order found; "}choose one to see its events
        </span>
      </h2>
      <div class="calls-picture">
        <svg width={layout.width} height={layout.height} role="group" aria-label="Timeline">
          <TimelinePicture
            timeline={timeline}
            layout={layout}
            opened={opened}
            controls={controls}
          />
        </svg>
      </div>
      <ul class="calls-legend">
        {timelineLegend(timeline).map(({ text, isFault }) => (
          <li class={isFault ? "fault" : undefined}>
            <Message text={text} />
          </li>
        ))}
      </ul>
      {call && <CallEvents call={call} lane={lanes[call.lane]} reveal={reveal} />}
    </section>
  );
}

function CallEvents(props: { call: DrawnCall; lane: string; reveal: Reveal }): JSX.Element {
  const { call, lane, reveal } = props;
  return (
    <aside class="call-events" aria-live="polite">
      <h3>
        <code>{printable(callLabel(call))}</code> <span class="aside">{printable(lane)}</span>
      </h3>
      {call.events.length === 0 && <p class="aside">It does not touch shared memory.</p>}
      <ol>
        {call.events.map(({ text, place, line, isLost }) => (
          <li>
            <button disabled={!place || !reveal} onClick={() => reveal!(place!)}>
              {line === undefined ? "" : `line ${line}`}
            </button>
            <Message text={text} />
            {isLost && <span class="fault"> lost in the crash</span>}
          </li>
        ))}
      </ol>
      {call.omitted > 0 && <p class="aside">and {counted(call.omitted, "more event")}</p>}
    </aside>
  );
}
