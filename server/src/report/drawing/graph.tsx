// The picture of one scene. The viewer draws it live, and `--format svg` writes it out.
import type { JSX } from "preact";
import { printable } from "../escape";
import * as grid from "./layout";
import { routeAll, type Route } from "./route";
import type { DrawnEdge, DrawnEvent, EventIndex, Scene } from "./types";
import { fates, type Fate, type View } from "./view";
import { laneTitle, lineOfEvent } from "./words";
import { grouped } from "../../source/numbers";

const { CARD_PADDING, FONT, HEADER_HEIGHT, textWidth } = grid;

export interface GraphProps {
  scene: Scene;
  view: View;
  layout: grid.Layout;
  /** While stepping, the last event reached: -1 in a scene that is still to come. */
  reached?: EventIndex;
  /** Of a very long picture, the heights between which cards need be drawn. */
  band?: [number, number];
  /** Makes the cards into buttons. */
  controls?: (index: EventIndex) => JSX.SVGAttributes<SVGGElement>;
}

export const classes = (...names: (string | false | undefined)[]): string =>
  names.filter(Boolean).join(" ");

export function Graph({ scene, view, layout, reached, band, controls }: GraphProps): JSX.Element {
  const [top, bottom] = band ?? [0, Infinity];
  const cards = [...layout.cards.values()].filter(
    ({ index, y }) => index === reached || (top <= y && y <= bottom),
  );
  const point = view.point ?? scene.crash?.point ?? 0;
  const fate = fates(scene, point);

  const isAhead = (index: EventIndex): boolean => reached !== undefined && index > reached;
  const stateOf = (index: EventIndex): string =>
    classes(
      isAhead(index) && "ahead",
      index === reached && "current",
      index === scene.events[reached ?? -1]?.source && "source",
    );
  const links = scene.edges.flatMap((edge, i) => {
    const [from, to] = [layout.cards.get(edge.from), layout.cards.get(edge.to)];
    return from && to ? [{ edge, from, to, label: `${i + 1} ${edge.label}` }] : [];
  });
  const arrows = routeAll(links, layout).map((route, i) => {
    const { edge } = links[i];
    const ahead = isAhead(Math.max(edge.from, edge.to));
    return { edge, route, kind: classes(edgeClass(edge.relation), ahead && "ahead") };
  });

  return (
    <g class="graph">
      {layout.nodes.map(({ node, ...box }) => (
        <g class="node">
          <rect {...box} rx="10" />
          <text x={box.x + CARD_PADDING} y={box.y + 18}>{`NODE ${node}`}</text>
        </g>
      ))}
      {layout.columns.map((column) => (
        <LaneHeader column={column} layout={layout} />
      ))}
      {layout.crash && <CrashLine {...layout.crash} width={layout.width} />}
      {cards.map((card) => (
        <EventCard
          key={card.index}
          card={card}
          scene={scene}
          fate={fate.get(card.index)}

          state={stateOf(card.index)}
          picked={view.showAll && scene.events[card.index].focus}
          controls={controls?.(card.index)}
        />
      ))}
      {arrows.map(({ edge, route, kind }) => (
        <g class={`edge ${kind}`}>
          <path class="shaft" d={route.path} />
          <path class="head" d={edge.relation === "race" ? route.head + route.tail : route.head} />
        </g>
      ))}
      {arrows.map((arrow) => (
        <ArrowLabel {...arrow} />
      ))}
    </g>
  );
}

/** Edges of one family share a colour. */
export function edgeClass(relation: string): string {
  if (/^(po|sb|ppo)/.test(relation)) return "edge-order";
  return /^(rf[ei]?|sw|pf|hb)$/.test(relation) ? "edge-flow" : "edge-conflict";
}

export function describeEvent(scene: Scene, event: DrawnEvent): string {
  const line = lineOfEvent(event);
  const calls = event.callerLines.map((caller) => `called from line ${caller}`);
  const place = [laneTitle(scene.lanes[event.lane]), line && `line ${line}`, ...calls];
  const what = [event.text, event.manner, event.origin];
  return printable([place, what].map((parts) => parts.filter(Boolean).join(", ")).join(": "));
}

function LaneHeader({ column, layout }: { column: grid.Column; layout: grid.Layout }): JSX.Element {
  const { x, width, title, skipped, bottom, lane } = column;
  const middle = x + width / 2;
  const top = layout.headerY + HEADER_HEIGHT;
  return (
    <g class={classes("lane", lane.queuePair !== undefined && "queue-pair")}>
      <line x1={middle} x2={middle} y1={top} y2={layout.height - 10} />
      <rect x={x} y={layout.headerY} width={width} height={HEADER_HEIGHT} rx="6" />
      <text x={middle} y={layout.headerY + 18.5}>
        {title}
      </text>
      {skipped > 0 && (
        <Skipped x={x} y={Math.max(bottom, layout.crash?.y ?? 0) + 26} count={skipped} />
      )}
    </g>
  );
}

function Skipped({ x, y, count }: { x: number; y: number; count: number }): JSX.Element {
  return <text class="skipped" x={x + 4} y={y}>{`⋮ ${grouped(count)} more`}</text>;
}

function CrashLine(props: { y: number; caption: string; width: number }): JSX.Element {
  const { y, caption, width } = props;
  const pill = textWidth(caption, FONT.small) + 36;
  const left = (width - pill) / 2;
  return (
    <g class="crash">
      <line x1="2" x2={width - 2} y1={y} y2={y} />
      <rect x={left} y={y - 11} width={pill} height="22" rx="11" />
      <path d={`M${left + 17} ${y - 7}l-7 8h4l-1 6 7-8h-4z`} />
      <text x={left + 26} y={y + 4}>
        {caption}
      </text>
    </g>
  );
}

interface CardProps {
  card: grid.Card;
  scene: Scene;
  fate?: Fate;

  state: string;
  picked: boolean;
  controls?: JSX.SVGAttributes<SVGGElement>;
}

function EventCard({ card, scene, fate: badge, state, picked, controls }: CardProps): JSX.Element {
  const event = scene.events[card.index];
  const { width, height } = card;

  const badgeWidth = textWidth(badge ?? "", FONT.small) + 12;
  const mark = badge?.replaceAll(" ", "-");
  return (
    <g transform={`translate(${card.x} ${card.y})`}>
      {card.skipped > 0 && <Skipped x={0} y={-12} count={card.skipped} />}
      <g
        class={classes("event", `is-${event.kind}`, mark, state, picked && "picked")}
        {...controls}
      >
        <title>{classes(describeEvent(scene, event), badge && `(${badge})`)}</title>
        <rect class="card" width={width} height={height} rx="6" />
        <rect class="accent" x="4" y="7" width="3" height={height - 14} rx="1.5" />
        <text class="what" x={CARD_PADDING + 2} y="20">
          {card.title}
        </text>
        {card.manner && (
          <text class="manner" x={width - CARD_PADDING + 2} y="20">
            {card.manner}
          </text>
        )}
        {card.origin && (
          <text class="origin" x={CARD_PADDING + 2} y="35">
            {card.origin}
          </text>
        )}
        {card.line && (
          <text class="code" x={CARD_PADDING + 2} y={height - 10}>
            <tspan class="line">{card.line}</tspan>
            <tspan dx={textWidth(" ", FONT.small) + 2}>{card.code}</tspan>
          </text>
        )}
        {badge && (
          <g class="badge" transform={`translate(${width - badgeWidth - 8} -10)`}>
            <rect width={badgeWidth} height="16" rx="8" />
            <text x={badgeWidth / 2} y="11.5">
              {badge}
            </text>
          </g>
        )}
      </g>
    </g>
  );
}

function ArrowLabel(props: { edge: DrawnEdge; route: Route; kind: string }): JSX.Element {
  const { label, labelBox } = props.route;
  return (
    <g class={`edge-label ${props.kind}`}>
      <title>{printable(`${props.edge.explanation} (${props.edge.relation})`)}</title>
      <rect {...labelBox} rx="9" />
      <text x={labelBox.x + labelBox.width / 2} y={labelBox.y + 12.5}>
        {label}
      </text>
    </g>
  );
}
