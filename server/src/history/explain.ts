import {
  accessesOf,
  Kind,
  NONE,
  Outcome,
  type Edge,
  type History,
  type Violation,
} from "./history";
import { countUpTo } from "./int-list";
import { UNREAD } from "./search/appends";
import { Words } from "./words";

/** A violation as the few operations that show it. */
export interface Explanation {
  code: "not-linearizable" | "not-durable";
  message: string;
  /** The operation that brings the violation to light. */
  culprit: number;
  /** With the culprit, in the order of invocation. */
  ops: number[];
  /** The steps of the crashes that fall among them. */
  crashes: number[];
  notes: string[];
}

type Account = Pick<Explanation, "message" | "culprit" | "notes"> & {
  /** `NONE` stands for the start of the history. */
  others: number[];
};

const MAX_CYCLE_SHOWN = 12;
const MAX_RIVALS_SHOWN = 4;

export function explainViolation(history: History, violation: Violation): Explanation {
  const { message, culprit, others, notes } = accountOf(history, new Words(history), violation);
  const ops = [...new Set([culprit, ...others])].filter((op) => op !== NONE).sort((a, b) => a - b);
  const from = others.includes(NONE) ? NONE : history.invoked[ops[0]];
  const until = Math.max(...ops.map((op) => lastStepOf(history, op)));
  const within = history.crashes.filter((step) => from < step && step < until);
  const crashes = within.length > 2 ? [within[0], within.at(-1)!] : within;
  const code = crashes.length > 0 ? "not-durable" : "not-linearizable";
  return { code, message, culprit, ops, crashes, notes };
}

/** An operation's response, or its invocation if it has none. */
export function lastStepOf({ outcome, invoked, ended }: History, op: number): number {
  return outcome[op] === Outcome.Pending ? invoked[op] : ended[op];
}

function accountOf(history: History, words: Words, violation: Violation): Account {
  switch (violation.kind) {
    case "unwritten": {
      const { op, version } = violation;
      return {
        message: `${words.name(op)} sees ${words.version(version)}, which nothing wrote`,
        culprit: op,
        others: [lastUserBefore(history, op, version)],
        notes: [],
      };
    }
    case "spurious-failure": {
      const { op, version } = violation;
      return {
        message: `${words.name(op)} fails, though ${words.version(version)} as it expects`,
        culprit: op,
        others: [lastUserBefore(history, op, version)],
        notes: ["that value was there before it began, and no operation replaces it"],
      };
    }
    case "fork": {
      const { first, second, version } = violation;
      return {
        message: `${words.name(first)} and ${words.name(second)} both replace ${words.version(version)}`,
        culprit: second,
        others: [first],
        notes: [
          "the word holds that value only once, so one of the two updates was lost",
          ...pendingNotes(history, words, [first, second]),
        ],
      };
    }
    case "cycle":
      return cycleAccount(history, words, violation.edges);
    case "stuck":
      return stuckAccount(history, words, violation);
  }
}

function cycleAccount(history: History, words: Words, edges: Edge[]): Account {
  const stepOf = ({ from }: Edge): number => lastStepOf(history, from);
  const last = edges.reduce((latest, edge) => (stepOf(edge) > stepOf(latest) ? edge : latest));
  const start = edges.indexOf(last);
  const shown = [...edges.slice(start), ...edges.slice(0, start)].slice(0, MAX_CYCLE_SHOWN);
  const others = shown.map(({ to }) => to);
  const notes = shown.map((edge) => words.edge(edge));
  const rest = edges.length - shown.length;
  if (rest > 0) notes.push(`${rest} more such steps lead back to ${words.name(last.from)}`);
  const message = cycleHeadline(words, shown);
  return {
    message,
    culprit: last.from,
    others,
    notes: [...notes, ...pendingNotes(history, words, others)],
  };
}

function cycleHeadline(words: Words, edges: Edge[]): string {
  const data = edges.filter(({ version }) => version !== NONE);
  if (edges.length === 2 && data.length === 1) {
    const [{ from, to, reason, version }] = data;
    const [first, second, value] = [words.name(from), words.name(to), words.version(version)];
    if (reason === "overwritten")
      return `${first} sees ${value}, which ${second} had already replaced`;
    if (reason === "reads-from") return `${second} sees ${value} before ${first} writes it`;
    return `${second} fails before ${first} replaces ${value}, which it expects`;
  }
  const seen = data.find(({ reason }) => reason === "reads-from");
  if (edges.length === 2 && seen && data.some(({ reason }) => reason === "overwritten")) {
    return `${words.name(seen.to)} sees only part of ${words.name(seen.from)}`;
  }
  return `${words.name(edges[0].from)} would have to take effect before itself`;
}

function stuckAccount(
  history: History,
  words: Words,
  { op, held }: Violation & { kind: "stuck" },
): Account {
  const accesses = accessesOf(history, op);
  const isAtFault = (index: number): boolean => {
    const access = accesses[index];
    if (history.outcome[op] !== Outcome.Mismatch)
      return history.observed[access] !== held[index].version;
    return history.failedAt[op] === NONE || history.failedAt[op] === access;
  };
  const wrong = held.filter((_, index) => isAtFault(index)).slice(0, MAX_RIVALS_SHOWN);
  const state = wrong.map(({ version, writer }) => {
    const origin = writer === NONE ? "as at the start" : `from ${words.name(writer)}`;
    const isUnread = history.versions.valueOf(version) === UNREAD;
    return `${isUnread ? `in \`${words.wordOf(version)}\` ${UNREAD}` : words.version(version)}, ${origin}`;
  });
  const wrongWords = wrong.map(({ version }) => history.versions.wordOf(version));
  return {
    message: `no order of the operations explains why ${words.name(op)} ${words.result(op)}`,
    culprit: op,
    others: [...wrong.map(({ writer }) => writer), ...rivalsOf(history, op, wrongWords)],
    notes: [`one order that explains every earlier response leaves ${state.join("; ")}`],
  };
}

function pendingNotes(history: History, words: Words, ops: number[]): string[] {
  const pending = ops.filter((op) => history.outcome[op] === Outcome.Pending);
  return pending.map(
    (op) => `${words.name(op)} never returned, but a value that it writes was seen`,
  );
}

function touches(history: History, op: number, words: readonly number[]): boolean {
  const { firstAccess, word } = history;
  for (let access = firstAccess[op]; access < firstAccess[op + 1]; access++) {
    if (words.includes(word[access])) return true;
  }
  return false;
}

/** The last operation to succeed on the word of `version` before `op` began, or `NONE`. */
function lastUserBefore(history: History, op: number, version: number): number {
  const { outcome, invoked, ended } = history;
  const words = [history.versions.wordOf(version)];
  for (let other = op - 1; other >= 0; other--) {
    const isEarlier = outcome[other] === Outcome.Ok && ended[other] < invoked[op];
    if (isEarlier && touches(history, other, words)) return other;
  }
  return NONE;
}

/** The latest successful updates of `words` that overlap `op`. */
function rivalsOf(history: History, op: number, words: readonly number[]): number[] {
  const { kind, outcome, invoked, ended } = history;
  const rivals: number[] = [];
  for (let other = countUpTo(invoked, ended[op]) - 1; other >= 0; other--) {
    if (other === op || kind[other] === Kind.Read || outcome[other] !== Outcome.Ok) continue;
    if (ended[other] > invoked[op] && touches(history, other, words)) rivals.push(other);
  }
  return rivals.slice(0, MAX_RIVALS_SHOWN);
}
