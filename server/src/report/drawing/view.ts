// What every rendering of a scene works out from it: which events show, and what a crash keeps.
import type { CrashLocation, Drawing, DrawnCrash, EventIndex, Scene, Version } from "./types";
import { laneName, lineOfEvent } from "./words";

export interface View {
  showAll: boolean;
  /** The crash point, if it is not the counterexample's. */
  point?: number;
}

export type Fate =
  // What became of a write in the counterexample.
  | "persisted"
  | "lost"
  // What is true of a write in any crash at this point.
  | "durable"
  | "may be lost"
  // An event has not taken effect: its thread has gone past it, or has not got there.
  | "unfinished"
  | "too late";

export const CYCLE_NOTE =
  "The arrows form a cycle, so no interleaving of the threads explains this.";

/** The events that matter, and the one after which power fails. */
export function shownEvents(scene: Scene, view: View): EventIndex[] {
  const last = lastBeforeCrash(scene, view.point);
  return scene.events.flatMap(({ focus }, i) => (view.showAll || focus || i === last ? [i] : []));
}

/** The lowest event on the page that has taken effect by the crash point, or -1. */
export function lastBeforeCrash({ crash }: Scene, point = crash?.point): EventIndex {
  return (crash?.timeline ?? []).slice(0, point).reduce((a, b) => Math.max(a, b), -1);
}

/** The events that have taken effect by the crash point. */
function happenedBy(crash: DrawnCrash, point: number): Set<EventIndex> {
  return new Set(crash.timeline.slice(0, point));
}

export function crashCaption(scene: Scene, crash: DrawnCrash, point: number): string {
  if (point === 0) return "power fails before anything has happened";
  const last = lastBeforeCrash(scene, point);
  // Moving the crash past an event that takes effect late does not move the line.
  const isLate = point !== crash.point && crash.timeline[point - 1] !== last;
  const event = scene.events[isLate ? crash.timeline[point - 1] : last];
  const line = lineOfEvent(event);
  const thread = scene.lanes.length > 1 ? ` of ${laneName(scene.lanes[event.lane])}` : "";
  const place = `${line === undefined ? event.text : `line ${line}`}${thread}`;
  if (isLate) return `power fails once ${place} has taken effect`;
  const next = scene.events.find(({ lane }, index) => index > last && lane === event.lane);
  const isMidway = next && event.kind === "read" && lineOfEvent(next) === line;
  return `power fails ${isMidway ? "during" : "after"} ${place}`;
}

/** One location at one crash point. */
export interface Survival {
  location: CrashLocation;
  /** What persistent memory may hold, oldest first. */
  possible: Version[];
  /** What it holds in the counterexample, and the later writes that are lost there. */
  persisted?: Version;
  lost: Version[];
}

export function survivals(crash: DrawnCrash, point: number): Survival[] {
  const happened = happenedBy(crash, point);
  return crash.locations.map((location) => {
    const { versions } = location;
    const possible = versions.filter(
      ({ survives }) => survives.from <= point && point < survives.until,
    );
    const survivor = point === crash.point ? location.survivor : undefined;
    if (survivor === undefined) return { location, possible, lost: [] };
    const lost = versions
      .slice(survivor + 1)
      .filter(({ event }) => event !== undefined && happened.has(event));
    return { location, possible, persisted: versions[survivor], lost };
  });
}

export function fates({ crash, events }: Scene, point = crash?.point ?? 0): Map<EventIndex, Fate> {
  const found = new Map<EventIndex, Fate>();
  if (!crash) return found;
  const happened = happenedBy(crash, point);
  const lanesUnderWay = new Set<number>();
  for (let index = events.length - 1; index >= 0; index--) {
    const { lane } = events[index];
    if (happened.has(index)) lanesUnderWay.add(lane);
    else found.set(index, lanesUnderWay.has(lane) ? "unfinished" : "too late");
  }
  for (const { location, possible, persisted } of survivals(crash, point)) {
    const kept = location.versions.indexOf(persisted ?? possible[0]);
    const [upTo, beyond]: Fate[] = persisted ? ["persisted", "lost"] : ["durable", "may be lost"];
    location.versions.forEach(({ event }, i) => {
      if (event !== undefined && happened.has(event)) found.set(event, i <= kept ? upTo : beyond);
    });
  }
  return found;
}

export interface SurvivalRow {
  name: string;
  persisted: string;
  lost: string;
  possible: string;
  uncertain: boolean;
}

const MAX_LOCATIONS = { few: 8, all: 200 };
const FEW_VALUES = 5;

/** The table of what a crash keeps. A long one keeps what is in doubt. */
export function survivalTable(
  scene: Scene,
  crash: DrawnCrash,
  view: View,
): { rows: SurvivalRow[]; hidden: number } {
  const point = view.point ?? crash.point;
  const wasRead = ({ location }: Survival): number => Number(location.survivor !== undefined);
  const all = survivals(crash, point).sort((a, b) => wasRead(b) - wasRead(a));
  const isFocus = ({ event }: Version): boolean => event !== undefined && scene.events[event].focus;
  const interest = ({ location, possible, lost }: Survival): number =>
    4 * Number(lost.length > 0) +
    2 * Number(location.versions.some(isFocus)) +
    Number(possible.length > 1);
  const limit = view.showAll ? MAX_LOCATIONS.all : MAX_LOCATIONS.few;
  // A short table keeps its order as the crash moves.
  const ranked =
    all.length > MAX_LOCATIONS.few ? all.toSorted((a, b) => interest(b) - interest(a)) : all;
  const shown = ranked.slice(0, limit);

  const withLine = ({ value, event }: Version): string => {
    const line = event === undefined ? undefined : lineOfEvent(scene.events[event]);
    return `${value} (${line === undefined ? "initial" : `line ${line}`})`;
  };
  const list = (values: string[], joint: string): string =>
    values.length <= FEW_VALUES
      ? values.join(joint)
      : [...values.slice(0, 2), `… ${values.length - 3} more`, values.at(-1)].join(joint);
  const rows = shown.map(({ location, possible, persisted, lost }) => {
    const values = [...new Set(possible.map(({ value }) => value))];
    const isCertain = point === crash.point && values.length === 1;
    const held = persisted ?? (isCertain ? possible[0] : undefined);
    return {
      name: location.name,
      persisted: held ? withLine(held) : "",
      lost: list(lost.map(withLine), ", "),
      possible: list(values, " or "),
      uncertain: values.length > 1,
    };
  });
  return { rows, hidden: all.length - shown.length };
}

export const SURVIVAL_HEADINGS = {
  name: "Location",
  persisted: "Persisted",
  lost: "Lost",
  possible: "May hold",
} as const;

export type SurvivalColumn = keyof typeof SURVIVAL_HEADINGS;

/** The columns that have something to say. */
export function survivalColumns(rows: readonly SurvivalRow[]): SurvivalColumn[] {
  const columns = Object.keys(SURVIVAL_HEADINGS) as SurvivalColumn[];
  return columns.filter((column) => rows.some((row) => row[column] !== ""));
}

/** Splits a message at its backticks: the parts at odd indices are names, with their values. */
export function codeParts(message: string): string[] {
  const joined = message.replace(/`([^`\s]+)` = (-?\d+|&\w+(\[\d+\]|\.\w+)*)/g, "`$1 = $2`");
  return joined.split(/`([^`]*)`/);
}

/** The model, and the final state unless the summary gives it. */
export function subtitle({ model, state, summary }: Drawing): string {
  const isSaid = state.every(({ name, value }) => summary.includes(`\`${name}\` = ${value}`));
  const values = state.map(({ name, value }) => `\`${name}\` = ${value}`).join(", ");
  return `Under \`${model}\`${isSaid ? "" : `, ending with ${values}`}.`;
}
