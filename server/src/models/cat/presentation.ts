import type { Execution, ExecutionEvent } from "../../execution/execution";
import { Tag, type Order } from "../../program/instruction";

/** An event as a model sees it. Only an update that is shown as one event has both parts. */
export interface Vertex {
  /** The first of its events. */
  event: ExecutionEvent;
  read?: ExecutionEvent;
  write?: ExecutionEvent;
  order: Order;
  tags: number;
}

/** An execution with its events cut as herd7 cuts them. */
export interface Presentation {
  execution: Execution;
  vertices: Vertex[];
  /** By event id; -1 for an event that no model sees. */
  vertexOf: number[];
  /** For each vertex, the first of its indivisible step. Absent if every step is one vertex. */
  leaders?: number[];
}

function orderOfUpdate(read: Order, write: Order): Order {
  if (read === write || write === "relaxed") return read;
  if (read === "relaxed") return write;
  return read === "seq_cst" || write === "seq_cst" ? "seq_cst" : "acq_rel";
}

export function present(execution: Execution): Presentation {
  const { architecture, events } = execution;
  const updateIsOneEvent = architecture === undefined || architecture === "riscv";
  const vertices: Vertex[] = [];
  const vertexOf: number[] = [];
  const updateWrites: [read: number, write: ExecutionEvent][] = [];
  let hasGroups = false;

  for (const event of events) {
    const { kind, order, tags, pairedRead } = event;
    if (kind === "choose" || kind === "free") {
      vertexOf.push(-1);
    } else if (updateIsOneEvent && pairedRead !== undefined && tags & Tag.Update) {
      vertexOf.push(-1);
      updateWrites.push([pairedRead, event]);
    } else {
      vertexOf.push(vertices.length);
      const read = kind === "read" ? event : undefined;
      const write = kind === "write" ? event : undefined;
      vertices.push({ event, read, write, order, tags });
      hasGroups ||= event.group !== undefined;
    }
  }
  for (const [read, write] of updateWrites) {
    vertexOf[write.id] = vertexOf[read];
    const vertex = vertices[vertexOf[read]];
    vertex.write = write;
    vertex.tags |= write.tags;
    vertex.order = orderOfUpdate(vertex.order, write.order);
  }
  const leaders = hasGroups
    ? vertices.map(({ event }) => vertexOf[event.group ?? event.id])
    : undefined;
  return { execution, vertices, vertexOf, leaders };
}
