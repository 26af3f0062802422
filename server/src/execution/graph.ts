import type { Order } from "../program/instruction";
import type { Action, ActionKind, Answer, Launch, ThreadIdentity } from "./action";
import { Restart, type Location } from "./memory";

/**
 * For each other thread, how many of its events come before some event. The event's own thread is
 * left out, so that most events can share the view of the one before.
 */
export type View = Int32Array;

/** Events are pooled by stamp, so one is valid only while it is in the graph. */
export class Event {
  kind: ActionKind = "write";
  action!: Action;
  thread!: GraphThread;
  threadId = 0;
  /** In its thread. An initial write has -1, and so lies inside every view. */
  index = -1;
  history!: History;
  value: Answer = undefined;
  order: Order = "plain";
  /** What the thread does next; undefined until the event has its source or place. */
  after: Action | undefined = undefined;
  /** False while a backward revisit has it deleted. */
  isLive = true;
  /** The write of a read, the spawn of a start, the end of a join. See `sourceOf`. */
  source: Event | undefined = undefined;
  /** A read of the thread's own write, which need not be in the graph yet. */
  isForwarded = false;
  /** A write that made a backward revisit. */
  hasRevisited = false;
  /** A read whose default is to wait for a revisit, with no source. See `WholeSteps`. */
  waitsByDefault = false;
  /** Of a choice: the first value that was open to it. */
  firstChoice: Answer = undefined;
  /** May take part in a race or a memory error, which the end of the execution will settle. */
  isSuspect = false;
  /** In `history.writes`; for a deleted read, where it was in `history.reads`. */
  position = 0;
  /** Scratch for traversals; see `Graph.newMark`. */
  mark = 0;
  prefixMark = 0;
  porf: View;
  hb: View;
  /** What a read acquires from this write, the writer's thread included. */
  message: View | undefined = undefined;

  constructor(
    readonly stamp: number,
    /** Storage for the three views, used where they cannot be shared. */
    readonly ownPorf: View,
    readonly ownHb: View,
    readonly ownMessage: View,
  ) {
    this.porf = ownPorf;
    this.hb = ownHb;
  }
}

/** The accesses to one location. */
export class History {
  /** In coherence order, the initial write first. */
  readonly writes: Event[];
  /** In stamp order. */
  readonly reads: Event[] = [];
  /** False after a crash, until the surviving value has been chosen. */
  isResolved: boolean;
  /** Set for good by the first non-atomic access: until then nothing here can race. */
  hasPlainAccess = false;
  /** The first thread to access it, and whether another has since. Neither is ever undone. */
  firstThread = -1;
  isShared = false;

  constructor(
    readonly location: Location,
    graph: Graph,
  ) {
    const initial = new Event(-1, graph.emptyView, graph.emptyView, graph.emptyView);
    initial.history = this;
    initial.value = location.initialValue;
    this.writes = [initial];
    this.isResolved = !graph.followsCrash;
  }

  get last(): Event {
    return this.writes[this.writes.length - 1];
  }
}

export class GraphThread {
  /** By index. Where executions do not grow along program order, there can be holes. */
  readonly events: (Event | undefined)[] = [];
  /** The events before this index are all in the graph. */
  cursor = 0;
  /** The action at the cursor; undefined until the thread is spawned. */
  next: Action | undefined = undefined;
  launch: Launch | undefined = undefined;
  spawn: Event | undefined = undefined;

  constructor(readonly identity: ThreadIdentity) {}
}

export function sourceOf(read: Event): Event | undefined {
  if (!read.isForwarded) return read.source;
  const write = read.thread.events[read.action.localWrite!.index];
  return write?.after ? write : undefined;
}

/** Whether `event` lies before `observer` in one of the observer's views. */
export function sees(observer: Event, view: View, event: Event): boolean {
  if (event.threadId === observer.threadId) return event.index < observer.index;
  return event.index < view[event.threadId];
}

/** One execution graph, changed in place. Every change has an exact inverse. */
export class Graph {
  /** By id. */
  readonly threads: GraphThread[] = [];
  /** By key, which unlike the id does not depend on what was explored before. */
  readonly schedule: GraphThread[] = [];
  /** By stamp, up to `size`. Deleted events keep their slots. */
  readonly events: Event[] = [];
  size = 0;
  suspectCount = 0;
  freeCount = 0;
  /** How many events are `seq_cst`, or would be on the other outcome of their comparison. */
  seqCstCount = 0;
  readonly emptyView: View;
  private readonly histories: (History | undefined)[] = [];
  private lastMark = 0;

  constructor(
    /** How many threads a view has room for. It grows by a restart. */
    private readonly width: { threads: number },
    readonly followsCrash: boolean,
  ) {
    this.emptyView = new Int32Array(width.threads);
  }

  /** A number that no event's `mark` or `prefixMark` has yet. */
  newMark(): number {
    return ++this.lastMark;
  }

  historyOf(location: Location): History {
    while (this.histories.length <= location.id) this.histories.push(undefined);
    return (this.histories[location.id] ??= new History(location, this));
  }

  liveEvents(): Event[] {
    return this.events.slice(0, this.size).filter((event) => event.isLive);
  }

  start(launch: Launch, spawn?: Event): void {
    const thread = this.threads[launch.identity.id] ?? this.addThread(launch.identity);
    thread.launch = launch;
    thread.spawn = spawn;
    thread.next = launch.first;
  }

  /** Makes room for a thread, which stays idle until it is started. */
  addThread(identity: ThreadIdentity): GraphThread {
    if (identity.id >= this.emptyView.length) {
      this.width.threads = 2 * identity.id;
      throw new Restart();
    }
    const thread = new GraphThread(identity);
    this.threads[identity.id] = thread;
    this.schedule.push(thread);
    this.schedule.sort((a, b) => a.identity.key - b.identity.key);
    return thread;
  }

  /** Adds the thread's next event, with no source or place yet. */
  push(thread: GraphThread, action: Action): Event {
    const event = this.size < this.events.length ? this.events[this.size] : this.newEvent();
    this.size++;
    event.kind = action.kind;
    event.action = action;
    event.thread = thread;
    event.threadId = thread.identity.id;
    event.index = action.index;
    event.value = action.value;
    event.order = action.order;
    event.source = undefined;
    event.isForwarded = false;
    event.hasRevisited = false;
    event.waitsByDefault = false;
    thread.events[action.index] = event;
    if (action.location !== undefined) {
      const history = (event.history = this.historyOf(action.location));
      if (action.kind === "read") history.reads.push(event);
      if (action.order === "plain") history.hasPlainAccess = true;
      if (history.firstThread < 0) history.firstThread = event.threadId;
      else if (history.firstThread !== event.threadId) history.isShared = true;
    } else if (action.kind === "free") {
      this.freeCount++;
    }
    this.seqCstCount += action.seqCstWeight;
    return event;
  }

  private newEvent(): Event {
    const view = (): View => new Int32Array(this.emptyView.length);
    const event = new Event(this.size, view(), view(), view());
    this.events.push(event);
    return event;
  }

  /** Takes back the newest event, whatever has been done to it. */
  pop(): void {
    const event = this.events[--this.size];
    this.seqCstCount -= event.action.seqCstWeight;
    if (event.kind === "write") this.unplace(event);
    else this.unsettle(event);
    if (event.kind === "read") event.history.reads.pop();
    else if (event.kind === "free") this.freeCount--;
    else if (event.kind === "spawn") this.stop(event);
    event.thread.events[event.index] = undefined;
  }

  /** Lets the thread move past an event whose value is now known. */
  settle(event: Event, after = event.action.next(event.value)): void {
    event.after = after;
    this.advance(event.thread);
  }

  unsettle(event: Event): void {
    event.after = undefined;
    this.setSuspect(event, false);
    this.rewind(event);
  }

  setSuspect(event: Event, isSuspect: boolean): void {
    if (event.isSuspect === isSuspect) return;
    event.isSuspect = isSuspect;
    this.suspectCount += isSuspect ? 1 : -1;
  }

  /** Puts a write into coherence order, right after the one at `position`. */
  place(write: Event, position: number): void {
    insertWrite(write, position + 1);
    this.settle(write);
  }

  unplace(write: Event): void {
    if (write.after === undefined) return;
    removeWrite(write);
    this.unsettle(write);
  }

  /** Takes an event out for a backward revisit. Delete newest first, and restore oldest first. */
  delete(event: Event): void {
    event.isLive = false;
    this.seqCstCount -= event.action.seqCstWeight;
    event.thread.events[event.index] = undefined;
    this.rewind(event);
    if (event.isSuspect) this.suspectCount--;
    if (event.kind === "write") removeWrite(event);
    else if (event.kind === "read") removeRead(event);
    else if (event.kind === "free") this.freeCount--;
    else if (event.kind === "spawn") this.stop(event);
  }

  restore(event: Event): void {
    event.isLive = true;
    this.seqCstCount += event.action.seqCstWeight;
    event.thread.events[event.index] = event;
    if (event.isSuspect) this.suspectCount++;
    if (event.kind === "write") insertWrite(event, event.position);
    else if (event.kind === "read") insertRead(event);
    else if (event.kind === "free") this.freeCount++;
    else if (event.kind === "spawn") this.start(event.action.launch!, event);
    this.advance(event.thread);
  }

  private stop(spawn: Event): void {
    this.threads[spawn.action.launch!.identity.id].next = undefined;
  }

  private rewind({ thread, index, action }: Event): void {
    if (thread.cursor <= index) return;
    thread.cursor = index;
    thread.next = action;
  }

  /** An event kept beyond a hole is met again here: it depends on no hole, so it is unchanged. */
  private advance(thread: GraphThread): void {
    const { events } = thread;
    let next = thread.next!;
    while (thread.cursor < events.length && next.halt === undefined) {
      const event = events[thread.cursor];
      if (event?.after === undefined) break;
      next = event.action === next ? event.after : next.next(event.value);
      thread.cursor++;
    }
    thread.next = next;
  }
}

function insertWrite(write: Event, position: number): void {
  const { writes } = write.history;
  writes.push(write);
  for (let i = writes.length - 1; i > position; i--) (writes[i] = writes[i - 1]).position = i;
  writes[position] = write;
  write.position = position;
}

function removeWrite(write: Event): void {
  const { writes } = write.history;
  for (let i = write.position; i < writes.length - 1; i++) (writes[i] = writes[i + 1]).position = i;
  writes.pop();
}

function insertRead(read: Event): void {
  const { reads } = read.history;
  reads.push(read);
  for (let i = reads.length - 1; i > read.position; i--) reads[i] = reads[i - 1];
  reads[read.position] = read;
}

function removeRead(read: Event): void {
  const { reads } = read.history;
  let position = reads.length - 1;
  while (reads[position] !== read) position--;
  for (let i = position; i < reads.length - 1; i++) reads[i] = reads[i + 1];
  reads.pop();
  read.position = position;
}
