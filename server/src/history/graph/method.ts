// The graph method of Cepeda et al., "Toward Linearizability Testing for Multi-Word Persistent
// Synchronization Primitives". Where no value is written twice, each value names its writer, and a
// history is legal exactly when the orderings that this forces have no cycle.
import {
  deadlineOf,
  Kind,
  matters,
  NEVER,
  NONE,
  Outcome,
  type Condition,
  type Edge,
  type History,
  type Verdict,
  type Violation,
} from "../history";
import { Precedence } from "./precedence";

/** The writer of the initial values. Nothing can precede it, so it needs no vertex. */
const GENESIS = -2;

/** Why the method cannot decide: `op` and `version` break one of its assumptions. */
export interface Obstacle {
  kind: "obstacle";
  cause: "blind" | "repeated" | "unlocated" | "unestablished" | "unobserved";
  op: number;
  version: number;
}

type EdgeVisitor = (from: number, to: number, reason: Edge["reason"], version: number) => void;

export function checkByGraph(history: History, condition: Condition): Verdict | Obstacle {
  const writer = writersOf(history);
  if ("cause" in writer) return writer;
  const { verdict, suspects } = new Completion(history, condition, writer, []).judge();
  if (verdict.kind !== "obstacle" || suspects.length === 0) return verdict;
  // Any completion that is legal settles it, and the likeliest is far cheaper than a search.
  const retried = new Completion(history, condition, writer, suspects).judge().verdict;
  return retried.kind === "holds" ? retried : verdict;
}

function obstacle(cause: Obstacle["cause"], op: number, version = NONE): Obstacle {
  return { kind: "obstacle", cause, op, version };
}

/** By version: the one operation that writes it, or may have. */
function writersOf(history: History): Int32Array | Obstacle {
  const { kind, outcome, firstAccess, observed, written } = history;
  const writer = new Int32Array(history.versions.count).fill(NONE);
  for (const version of history.initial) writer[version] = GENESIS;
  for (let op = 0; op < kind.length; op++) {
    if (kind[op] === Kind.Read || outcome[op] === Outcome.Mismatch || !matters(history, op))
      continue;
    for (let access = firstAccess[op]; access < firstAccess[op + 1]; access++) {
      if (observed[access] === NONE) return obstacle("blind", op);
      const version = written[access];
      if (version === NONE) continue;
      if (writer[version] !== NONE) return obstacle("repeated", op, version);
      writer[version] = op;
    }
  }
  return writer;
}

/** The history with each pending `mcas` dropped, or made a success if observed or `assumed`. */
class Completion {
  private readonly isVertex: Uint8Array;
  /** By version: the update that observes it, and so replaces it. */
  private readonly next: Int32Array;
  /** By version: the first response of an operation that read or wrote it. */
  private readonly established: Int32Array;
  /** By pending vertex, under `recoverable`: the next vertex of its process. */
  private readonly successor = new Map<number, number>();

  constructor(
    private readonly history: History,
    private readonly condition: Condition,
    private readonly writer: Int32Array,
    assumed: readonly number[],
  ) {
    this.isVertex = new Uint8Array(history.kind.length);
    this.next = new Int32Array(writer.length).fill(NONE);
    this.established = new Int32Array(writer.length).fill(NEVER);
    for (const version of history.initial) this.established[version] = NONE;
    this.chooseVertices(assumed);
    if (condition === "recoverable") this.orderProcesses();
  }

  /** `suspects` are dropped operations that could account for the failures left unexplained. */
  judge(): { verdict: Verdict | Obstacle; suspects: number[] } {
    const suspects = new Set<number>();
    const finding = this.linkVersions() ?? this.findCycle() ?? this.explainFailures(suspects);
    if (!finding) return { verdict: { kind: "holds" }, suspects: [] };
    if (finding.kind === "obstacle") return { verdict: finding, suspects: [...suspects] };
    return { verdict: { kind: "fails", violation: finding }, suspects: [] };
  }

  private chooseVertices(assumed: readonly number[]): void {
    const { isVertex, writer } = this;
    const { outcome, firstAccess, observed } = this.history;
    const added = [...assumed];
    const addWritersSeenBy = (op: number): void => {
      for (let access = firstAccess[op]; access < firstAccess[op + 1]; access++) {
        const source = writer[observed[access]];
        if (source >= 0 && outcome[source] === Outcome.Pending) added.push(source);
      }
    };
    for (let op = 0; op < outcome.length; op++) {
      isVertex[op] = Number(outcome[op] === Outcome.Ok || outcome[op] === Outcome.Mismatch);
      if (outcome[op] === Outcome.Ok) addWritersSeenBy(op);
    }
    for (let op; (op = added.pop()) !== undefined;) {
      if (isVertex[op]) continue;
      isVertex[op] = 1;
      addWritersSeenBy(op);
    }
  }

  private orderProcesses(): void {
    const { outcome, process, processNames } = this.history;
    const latest = new Int32Array(processNames.length).fill(NONE);
    for (let op = 0; op < outcome.length; op++) {
      if (!this.isVertex[op]) continue;
      const previous = latest[process[op]];
      if (previous !== NONE && outcome[previous] === Outcome.Pending)
        this.successor.set(previous, op);
      latest[process[op]] = op;
    }
  }

  private linkVersions(): Violation | undefined {
    const { isVertex, writer, next, established } = this;
    const { outcome, ended, firstAccess, observed, written } = this.history;
    for (let op = 0; op < outcome.length; op++) {
      if (!isVertex[op] || outcome[op] === Outcome.Mismatch) continue;
      const response = outcome[op] === Outcome.Ok ? ended[op] : NEVER;
      for (let access = firstAccess[op]; access < firstAccess[op + 1]; access++) {
        const version = observed[access];
        if (writer[version] === NONE) return { kind: "unwritten", op, version };
        established[version] = Math.min(established[version], response);
        if (written[access] === NONE) continue;
        established[written[access]] = Math.min(established[written[access]], response);
        if (next[version] !== NONE)
          return { kind: "fork", first: next[version], second: op, version };
        next[version] = op;
      }
    }
    return undefined;
  }

  /** Whether a word surely came to hold `version` before `op` began. */
  private isEstablished(version: number, op: number): boolean {
    return this.established[version] < this.history.invoked[op];
  }

  /** The edges that the accesses of `op` give. */
  private visitEdges(op: number, visit: EdgeVisitor): void {
    const { writer, next } = this;
    const { outcome, firstAccess, failedAt, observed, written } = this.history;
    if (!this.isVertex[op]) return;
    if (outcome[op] === Outcome.Mismatch) {
      if (failedAt[op] === NONE) return;
      const version = observed[failedAt[op]];
      if (next[version] === NONE || !this.isEstablished(version, op)) return;
      return visit(next[version], op, "mismatch", version);
    }
    for (let access = firstAccess[op]; access < firstAccess[op + 1]; access++) {
      const version = observed[access];
      if (writer[version] !== GENESIS) visit(writer[version], op, "reads-from", version);
      const isRead = written[access] === NONE;
      if (isRead && next[version] !== NONE) visit(op, next[version], "overwritten", version);
    }
    const successor = outcome[op] === Outcome.Pending ? this.successor.get(op) : undefined;
    if (successor !== undefined) visit(op, successor, "process", NONE);
  }

  private findCycle(): Violation | undefined {
    const { history, condition, isVertex } = this;
    const deadline = history.ended.map((_, op) =>
      isVertex[op] ? deadlineOf(history, op, condition) : NEVER,
    );
    const cycle = new Precedence(history.invoked, deadline, (visit) => {
      for (let op = 0; op < isVertex.length; op++) this.visitEdges(op, visit);
    }).findCycle();
    if (!cycle) return undefined;

    const edges = cycle.map((from, index): Edge => {
      const to = cycle[(index + 1) % cycle.length];
      let edge: Edge = { from, to, reason: "real-time", version: NONE };
      if (deadline[from] < history.invoked[to]) return edge;
      const match: EdgeVisitor = (source, target, reason, version) => {
        if (source === from && target === to) edge = { from, to, reason, version };
      };
      this.visitEdges(from, match);
      this.visitEdges(to, match);
      return edge;
    });
    return { kind: "cycle", edges };
  }

  /**
   * A failed `mcas` needs an update that replaced the value it expected. The paper drops every
   * pending `mcas` that nobody observed, but one of those can be that update.
   */
  private explainFailures(suspects: Set<number>): Violation | Obstacle | undefined {
    const { outcome, failedAt, observed } = this.history;
    const dropped = this.droppedUpdates();
    let doubt: Obstacle | undefined;
    for (let op = 0; op < outcome.length; op++) {
      if (outcome[op] !== Outcome.Mismatch) continue;
      if (failedAt[op] === NONE) {
        doubt ??= obstacle("unlocated", op);
        continue;
      }
      const version = observed[failedAt[op]];
      // The word never holds this value, so the failure is right wherever it falls.
      if (this.writer[version] === NONE) continue;
      if (!this.isEstablished(version, op)) {
        doubt ??= obstacle("unestablished", op, version);
      } else if (this.next[version] === NONE) {
        const suspect = dropped.get(version);
        if (suspect === undefined) return { kind: "spurious-failure", op, version };
        suspects.add(suspect);
        doubt ??= obstacle("unobserved", op, version);
      }
    }
    return doubt;
  }

  /** By version: a dropped `mcas` that would replace it, by choice one with no rival vertex. */
  private droppedUpdates(): Map<number, number> {
    const { outcome, firstAccess, observed, written } = this.history;
    const dropped = new Map<number, number>();
    for (let op = 0; op < outcome.length; op++) {
      if (this.isVertex[op] || outcome[op] !== Outcome.Pending) continue;
      const replaced = observed
        .subarray(firstAccess[op], firstAccess[op + 1])
        .filter((_, i) => written[firstAccess[op] + i] !== NONE);
      const hasRival = replaced.some((version) => this.next[version] !== NONE);
      for (const version of replaced)
        if (!hasRival || !dropped.has(version)) dropped.set(version, op);
    }
    return dropped;
  }
}
