// Places a scene's cards on a grid, in pixels. All text is in a fixed-width font, so that its
// size is known without a browser to measure it.
import { printable } from "../escape";
import { shortened, widthOf } from "../text/style";
import type { DrawnEvent, EventIndex, Lane, Scene } from "./types";
import { crashCaption, lastBeforeCrash, shownEvents, type View } from "./view";
import { lineOfEvent } from "./words";

export const FONT = { large: 13, small: 11 } as const;
export const CARD_PADDING = 12;
export const HEADER_HEIGHT = 28;
export const NODE_HEADER_HEIGHT = 26;

const CHARACTER_WIDTH = 0.605;
const LINE_HEIGHT = 16;
const MARGIN = 16;
const MIN_CARD_WIDTH = 150;
const LANE_GAP = { bare: 28, passed: 64, labelled: 128 };
const ROW_GAP = { bare: 14, skipping: 30, linked: 46 };
const CRASH_BAND = 40;
/** For the arrows that run beside a lane. */
export const SIDE_CHANNEL = 22;
const MAX_TEXT = { large: 56, small: 44 };
/** Source text widens a card only up to this many characters. */
const CODE_ROOM = 36;

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Card extends Box {
  index: EventIndex;
  column: number;
  /** Its place among the cards of its column. */
  position: number;
  title: string;
  manner: string;
  origin: string;
  line: string;
  code: string;
  /** How many of the lane's events are hidden just above it. */
  skipped: number;
}

export interface Column {
  lane: Lane;
  title: string;
  x: number;
  width: number;
  /** How many of the lane's events are hidden below its last card. */
  skipped: number;
  bottom: number;
}

export interface Layout {
  width: number;
  height: number;
  headerY: number;
  columns: Column[];
  /** RDMA nodes, each around its columns. */
  nodes: (Box & { node: number })[];
  cards: Map<EventIndex, Card>;
  crash?: { y: number; caption: string };
}

export function textWidth(text: string, size: number): number {
  return Math.ceil(widthOf(text) * size * CHARACTER_WIDTH);
}

export function layOut(scene: Scene, view: View): Layout {
  const shown = shownEvents(scene, view);
  const lanes = shownLanes(scene, shown);
  const { cards, hiddenAtEnd } = makeCards(scene, shown, lanes);
  const hasNodes = lanes.some((lane) => scene.lanes[lane].node !== undefined);
  const headerY = hasNodes ? NODE_HEADER_HEIGHT + 2 : 2;

  const widths = lanes.map(() => 0);
  for (const card of cards.values())
    widths[card.column] = Math.max(widths[card.column], card.width, MIN_CARD_WIDTH);
  const spans = scene.edges.flatMap(({ from, to }) => {
    const [a, b] = [cards.get(from), cards.get(to)];
    if (!a || !b || (a.column === b.column && b.position === a.position + 1)) return [];
    return [{ left: Math.min(a.column, b.column), right: Math.max(a.column, b.column) }];
  });
  let x = MARGIN;
  const columns = lanes.map((laneIndex, i): Column => {
    const lane = scene.lanes[laneIndex];
    const title = shortened(printable(columnTitle(lane)), MAX_TEXT.large);
    const width = Math.max(widths[i], textWidth(title, FONT.large) + 2 * CARD_PADDING);
    const column = { lane, title, x, width, skipped: hiddenAtEnd[i], bottom: 0 };
    const gap = gapAfter(i, spans, i === lanes.length - 1);
    const nextIsElsewhere = i + 1 < lanes.length && scene.lanes[lanes[i + 1]].node !== lane.node;
    x += width + gap + (nextIsElsewhere && gap < LANE_GAP.labelled ? MARGIN : 0);
    return column;
  });

  const top = headerY + HEADER_HEIGHT;
  // A long arrow may pass above the first row.
  const headroom = spans.some(({ left, right }) => right > left + 1) ? ROW_GAP.skipping : 0;
  const { bottom, crash } = placeRows(scene, view, cards, top + headroom);
  for (const column of columns) column.bottom = top;
  for (const card of cards.values()) {
    const column = columns[card.column];
    [card.x, card.width] = [column.x, column.width];
    const room = (card.width - 2 * CARD_PADDING) / (FONT.small * CHARACTER_WIDTH);
    const wide = widthOf(card.code) - card.code.length;
    card.code = shortened(card.code, Math.max(8, Math.floor(room) - card.line.length - 2 - wide));
    column.bottom = card.y + card.height;
  }
  const captionWidth = crash ? textWidth(crash.caption, FONT.small) + 5 * MARGIN : 0;
  const height = bottom + (hiddenAtEnd.some(Boolean) ? ROW_GAP.skipping : 0) + MARGIN;
  const width = Math.max(x + MARGIN, captionWidth);
  return { width, height, headerY, columns, nodes: nodeBoxes(columns, height), cards, crash };
}

/** `spans` are the columns between which arrows run. A short arrow's label lies in the gap. */
function gapAfter(
  column: number,
  spans: { left: number; right: number }[],
  isLast: boolean,
): number {
  if (spans.some(({ left, right }) => left === column && right <= column + 1))
    return LANE_GAP.labelled;
  if (spans.some(({ left, right }) => left === column || (left < column && right === column + 1)))
    return LANE_GAP.passed;
  return isLast ? 0 : LANE_GAP.bare;
}

function columnTitle({ thread, queuePair, node }: Lane): string {
  if (queuePair !== undefined) return `queue pair → node ${queuePair}`;
  return node === undefined ? thread : `${thread} · CPU`;
}

/** The first lane of the thread that `lane` belongs to. */
function cpuLane({ lanes }: Scene, lane: number): number {
  return lanes.findLastIndex(({ queuePair }, i) => i <= lane && queuePair === undefined);
}

/** The lanes with a card, and the CPU of each queue pair among them, which names its thread. */
function shownLanes(scene: Scene, shown: readonly EventIndex[]): number[] {
  const used = [...new Set(shown.map((index) => scene.events[index].lane))];
  return [...new Set([...used, ...used.map((lane) => cpuLane(scene, lane))])].sort((a, b) => a - b);
}

function makeCards(
  scene: Scene,
  shown: readonly EventIndex[],
  lanes: readonly number[],
): { cards: Map<EventIndex, Card>; hiddenAtEnd: number[] } {
  const isShown = new Set(shown);
  const hidden = lanes.map(() => 0);
  const counts = lanes.map(() => 0);
  const cards = new Map<EventIndex, Card>();
  scene.events.forEach((event, index) => {
    const column = lanes.indexOf(event.lane);
    if (column < 0) return;
    if (!isShown.has(index)) return void hidden[column]++;
    const place = { index, column, position: counts[column]++, skipped: hidden[column] };
    cards.set(index, { ...place, x: 0, y: 0, ...measure(event, scene.crash !== undefined) });
    hidden[column] = 0;
  });
  return { cards, hiddenAtEnd: hidden };
}

type Contents = Pick<Card, "title" | "manner" | "origin" | "line" | "code" | "width" | "height">;

function measure(event: DrawnEvent, crashes: boolean): Contents {
  const small = (text = ""): string => shortened(printable(text), MAX_TEXT.small);
  const title = shortened(printable(event.text), MAX_TEXT.large);
  const [manner, origin] = [event.manner, event.origin].map(small);
  const code = printable(event.code ?? "");
  const line = `${lineOfEvent(event) ?? ""}`;
  const canBeLost = crashes && (event.kind === "write" || event.kind === "update");
  const widest = Math.max(
    textWidth(title, FONT.large) + (manner ? textWidth(`  ${manner}`, FONT.small) : 0),
    textWidth(`${line}  ${shortened(code, CODE_ROOM)}`, FONT.small),
    textWidth(origin, FONT.small),
    canBeLost ? textWidth("may be lost", FONT.large) : 0,
  );
  const height = 14 + LINE_HEIGHT * (1 + Number(origin !== "") + Number(line !== ""));
  return { title, manner, origin, line, code, width: widest + 2 * CARD_PADDING + 2, height };
}

/**
 * Before a crash, time runs down the page, one event to a row. Otherwise each card rises as far as
 * its thread and the write that it reads from allow, which gives the shapes known from the literature.
 */
function assignRows(scene: Scene, cards: ReadonlyMap<EventIndex, Card>): Card[][] {
  if (scene.crash) return [...cards.values()].map((card) => [card]);
  const rows: Card[][] = [];
  const rowAfter: number[] = [];
  const nextInThread = scene.lanes.map(() => 0);
  scene.events.forEach(({ lane, source }, index) => {
    const thread = cpuLane(scene, lane);
    const row = Math.max(nextInThread[thread], rowAfter[source ?? -1] ?? 0);
    const card = cards.get(index);
    if (card) (rows[row] ??= []).push(card);
    nextInThread[thread] = rowAfter[index] = card ? row + 1 : row;
  });
  return rows;
}

function placeRows(
  scene: Scene,
  view: View,
  cards: ReadonlyMap<EventIndex, Card>,
  top: number,
): { bottom: number; crash: Layout["crash"] } {
  const rows = assignRows(scene, cards);
  const linked = new Set(scene.edges.flatMap(({ from, to }) => [from, to]));
  const point = view.point ?? scene.crash?.point ?? 0;
  const last = lastBeforeCrash(scene, point);
  const rowsAboveCrash = rows.findIndex(([card]) => card.index === last) + 1;

  let y = top;
  let crash: Layout["crash"];
  const placeCrash = (rowsAbove: number): void => {
    if (!scene.crash || rowsAbove !== rowsAboveCrash) return;
    const caption = shortened(printable(crashCaption(scene, scene.crash, point)), MAX_TEXT.large);
    crash = { y: y + CRASH_BAND / 2 + ROW_GAP.bare / 2, caption };
    y += CRASH_BAND;
  };
  rows.forEach((row, i) => {
    placeCrash(i);
    if (i > 0 && row.some(({ index }) => linked.has(index))) y += ROW_GAP.linked;
    else y += row.some(({ skipped }) => skipped > 0) ? ROW_GAP.skipping + 4 : ROW_GAP.bare;
    for (const card of row) card.y = y;
    y += Math.max(...row.map(({ height }) => height));
  });
  placeCrash(rows.length);
  return { bottom: y, crash };
}

function nodeBoxes(columns: readonly Column[], height: number): Layout["nodes"] {
  const boxes: Layout["nodes"] = [];
  const inset = MARGIN - 4;
  for (const { lane, x, width } of columns) {
    if (lane.node === undefined) continue;
    const open = boxes.at(-1);
    if (open?.node === lane.node) open.width = x + width + inset - open.x;
    else
      boxes.push({
        node: lane.node,
        x: x - inset,
        y: 1,
        width: width + 2 * inset,
        height: height - 2,
      });
  }
  return boxes;
}
