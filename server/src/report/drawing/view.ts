// What every rendering of a scene works out from it: which events show, and what a crash keeps.
import type { CrashLocation, DrawnCrash, EventIndex, Scene, Version } from "./types";
import { laneName, lineOfEvent } from "./words";

export interface View {
  showAll: boolean;
  /** The crash point, if it is not the counterexample's. */
  point?: number;
}

/** The first two are facts of the counterexample; the others hold of any crash at that point. */
export type Fate = "persisted" | "lost" | "durable" | "may be lost";

export const CYCLE_NOTE =
  "The arrows form a cycle, so no interleaving of the threads explains this.";

export function shownEvents(scene: Scene, view: View): EventIndex[] {
  const last = scene.crash?.timeline[(view.point ?? scene.crash.point) - 1];
  return scene.events.flatMap(({ focus }, i) => (view.showAll || focus || i === last ? [i] : []));
}

/** The events that have taken effect by the crash point. */
export function happenedBy(crash: DrawnCrash, point: number): Set<EventIndex> {
  return new Set(crash.timeline.slice(0, point));
}

export function crashCaption(scene: Scene, crash: DrawnCrash, point: number): string {
  if (point === 0) return "power fails before anything has happened";
  const event = scene.events[crash.timeline[point - 1]];
  const line = lineOfEvent(event);
  const place = line === undefined ? event.text : `line ${line}`;
  const thread = scene.lanes.length > 1 ? ` of ${laneName(scene.lanes[event.lane])}` : "";
  return `power fails after ${place}${thread}`;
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
    const possible = versions.filter(({ survives }) =>
      survives.some(([first, last]) => first <= point && point <= last),
    );
    const survivor = point === crash.point ? location.survivor : undefined;
    if (survivor === undefined) return { location, possible, lost: [] };
    const lost = versions
      .slice(survivor + 1)
      .filter(({ event }) => event !== undefined && happened.has(event));
    return { location, possible, persisted: versions[survivor], lost };
  });
}

export function fates(crash: DrawnCrash, point: number): Map<EventIndex, Fate> {
  const happened = happenedBy(crash, point);
  const found = new Map<EventIndex, Fate>();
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

const FEW_LOCATIONS = 8;
const FEW_VALUES = 5;

/** The table of what a crash keeps. Unless all is shown, a long one keeps what is in doubt. */
export function survivalTable(
  scene: Scene,
  crash: DrawnCrash,
  view: View,
): { rows: SurvivalRow[]; hidden: number } {
  const all = survivals(crash, view.point ?? crash.point);
  const isFocus = ({ event }: Version): boolean => event !== undefined && scene.events[event].focus;
  const interest = ({ location, possible, lost }: Survival): number =>
    4 * Number(lost.length > 0) +
    2 * Number(location.versions.some(isFocus)) +
    Number(possible.length > 1);
  const few = new Set(all.toSorted((a, b) => interest(b) - interest(a)).slice(0, FEW_LOCATIONS));
  const shown = view.showAll ? all : all.filter((survival) => few.has(survival));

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
    return {
      name: location.name,
      persisted: persisted ? withLine(persisted) : "",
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

/** Splits a message at its backticks: the parts at odd indices are the user's names. */
export function codeParts(message: string): string[] {
  return message.split(/`([^`]*)`/);
}
