// Routes arrows between cards, through the gaps between columns and rows.
import { printable } from "../escape";
import { FONT, SIDE_CHANNEL, textWidth, type Box, type Card, type Layout } from "./layout";

export interface Point {
  x: number;
  y: number;
}

export interface Route {
  path: string;
  /** Of the arrowhead at the end, and of one at the start. */
  head: string;
  tail: string;
  label: string;
  labelBox: Box;
}

const LABEL_HEIGHT = 18;
const CORNER = 10;
const HEAD = { length: 9, halfWidth: 4.5 };
const CURVE_SAMPLES = 24;
/** Where along an arrow its label is tried, in turn. */
const LABEL_STOPS = [0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73, 0.2, 0.8, 0.12, 0.88];

export interface Link {
  from: Card;
  to: Card;
  label: string;
}

/** Routes the arrows of one picture, each label where it hides the least. */
export function routeAll(links: readonly Link[], layout: Layout): Route[] {
  const router = new Router(layout);
  const lines = links.map(({ from, to }) => router.pointsBetween(from, to));
  const taken: Box[] = links.flatMap(({ from, to }) => [from, to]);
  return links.map((link, i) => {
    const label = printable(link.label);
    const width = textWidth(label, FONT.small) + 14;
    const others = lines.filter((_, other) => other !== i).flat();
    const places = LABEL_STOPS.map((stop) => {
      const { x, y } = along(lines[i], stop);
      const box = { x: x - width / 2, y: y - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT };
      const crossings = others.filter((point) => overlap(box, { ...point, width: 0, height: 0 }));
      return { box, cost: crossings.length + 100 * taken.filter((b) => overlap(box, b)).length };
    });
    const labelBox = places.reduce((best, place) => (place.cost < best.cost ? place : best)).box;
    taken.push(labelBox);
    const [head, tail] = [lines[i], lines[i].toReversed()].map(arrowhead);
    return { path: rounded(lines[i]), head, tail, label, labelBox };
  });
}

class Router {
  private readonly arrowsBeside = new Map<number, number>();
  private readonly arrowsAbove = new Map<number, number>();

  constructor(private readonly layout: Layout) {}

  pointsBetween(from: Card, to: Card): Point[] {
    // Arrows leave a card below its middle and arrive above it, so that the two never meet.
    const leaving = from.y + from.height / 2 + 6;
    const arriving = to.y + to.height / 2 - 6;
    if (from.column === to.column) {
      const x = from.x + from.width / 2;
      if (to.position === from.position + 1) {
        return [
          { x, y: from.y + from.height },
          { x, y: to.y - 1 },
        ];
      }
      const side = from.x + from.width;
      const channel = side + this.channelBeside(from.column);
      return corners(
        [side, leaving],
        [channel, leaving],
        [channel, arriving],
        [side + 1, arriving],
      );
    }

    const direction = Math.sign(to.column - from.column);
    const start = { x: direction > 0 ? from.x + from.width : from.x, y: leaving };
    const end = { x: (direction > 0 ? to.x : to.x + to.width) - direction, y: arriving };
    if (Math.abs(to.column - from.column) === 1) return curve(start, end);

    // Past other columns: along the gap above the target's row, clear of its count of hidden events.
    const earlier = this.arrowsAbove.get(to.y) ?? 0;
    this.arrowsAbove.set(to.y, earlier + 1);
    const shift = 6 * (earlier % 3);
    const out = start.x + direction * (SIDE_CHANNEL + shift);
    const into = end.x - direction * (SIDE_CHANNEL + shift);
    const gap = to.y - 29 - shift;
    return corners(
      [start.x, start.y],
      [out, start.y],
      [out, gap],
      [into, gap],
      [into, end.y],
      [end.x, end.y],
    );
  }

  /** How far from a column the next arrow runs in the gap on its right. */
  private channelBeside(column: number): number {
    const taken = this.arrowsBeside.get(column) ?? 0;
    this.arrowsBeside.set(column, taken + 1);
    const { columns, width } = this.layout;
    const gap = (columns[column + 1]?.x ?? width) - columns[column].x - columns[column].width;
    return gap / 2 + [0, -12, 12, -24, 24][taken % 5];
  }
}

function corners(...pairs: [number, number][]): Point[] {
  return pairs.map(([x, y]) => ({ x, y }));
}

/** An S that leaves and arrives level. */
function curve(start: Point, end: Point): Point[] {
  const straight = Math.sign(end.x - start.x) * HEAD.length;
  const [from, to] = [start.x + straight, end.x - straight];
  const samples = Array.from({ length: CURVE_SAMPLES + 1 }, (_, i) => {
    const t = i / CURVE_SAMPLES;
    const across = 1.5 * t * (1 - t) + t ** 3;
    return { x: from + (to - from) * across, y: start.y + (end.y - start.y) * t * t * (3 - 2 * t) };
  });
  return [start, ...samples, end];
}

const distance = (a: Point, b: Point): number => Math.hypot(b.x - a.x, b.y - a.y);

function towards(from: Point, to: Point, length: number): Point {
  const share = length / (distance(from, to) || 1);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

function along(points: readonly Point[], share: number): Point {
  const lengths = points.slice(1).map((point, i) => distance(points[i], point));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  let i = 0;
  for (; i < lengths.length - 1 && left > lengths[i]; i++) left -= lengths[i];
  return towards(points[i], points[i + 1], left);
}

const spell = ({ x, y }: Point): string => `${+x.toFixed(1)} ${+y.toFixed(1)}`;

function rounded(points: readonly Point[]): string {
  const steps = points.slice(1, -1).map((corner, i) => {
    const [before, after] = [points[i], points[i + 2]].map((other) =>
      towards(corner, other, Math.min(CORNER, distance(corner, other) / 2)),
    );
    return `L${spell(before)}Q${spell(corner)} ${spell(after)}`;
  });
  const [last, previous] = points.toReversed();
  return `M${spell(points[0])}${steps.join("")}L${spell(towards(last, previous, 3))}`;
}

function arrowhead(points: readonly Point[]): string {
  const [tip, previous] = points.toReversed();
  const base = towards(tip, previous, HEAD.length);
  const scale = HEAD.halfWidth / HEAD.length;
  const [dx, dy] = [(tip.y - base.y) * scale, (base.x - tip.x) * scale];
  const wings = [1, -1].map((side) => spell({ x: base.x + side * dx, y: base.y + side * dy }));
  return `M${spell(tip)}L${wings.join("L")}Z`;
}

function overlap(a: Box, b: Box): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}
