/** A directed graph on the numbers from 0, as each vertex's direct predecessors. */
export type Predecessors = readonly (readonly number[])[];

/** The vertices with each after its predecessors, low numbers first; undefined if cyclic. */
export function topologicalOrder(graph: Predecessors): number[] | undefined {
  const order: number[] = [];
  const visitedEdges = new Int32Array(graph.length).fill(-1);
  const isDone = new Uint8Array(graph.length);
  const path: number[] = [];
  for (let root = 0; root < graph.length; root++) {
    if (isDone[root]) continue;
    path.push(root);
    visitedEdges[root] = 0;
    while (path.length > 0) {
      const vertex = path[path.length - 1];
      if (visitedEdges[vertex] === graph[vertex].length) {
        isDone[vertex] = 1;
        order.push(path.pop()!);
        continue;
      }
      const before = graph[vertex][visitedEdges[vertex]++];
      if (isDone[before]) continue;
      if (visitedEdges[before] >= 0) return undefined;
      visitedEdges[before] = 0;
      path.push(before);
    }
  }
  return order;
}

/** The roots and every vertex with a path to one. */
export function ancestors(graph: Predecessors, roots: Iterable<number>): Set<number> {
  const found = new Set(roots);
  for (const vertex of found) for (const before of graph[vertex]) found.add(before);
  return found;
}

/** A shortest path of at least one edge, both ends included. */
export function shortestPath(graph: Predecessors, from: number, to: number): number[] | undefined {
  const successor = new Map<number, number>();
  const queue = [to];
  for (const vertex of queue) {
    for (const before of graph[vertex]) {
      if (before === from) {
        const path = [from, vertex];
        while (path[path.length - 1] !== to) path.push(successor.get(path[path.length - 1])!);
        return path;
      }
      if (before === to || successor.has(before)) continue;
      successor.set(before, vertex);
      queue.push(before);
    }
  }
  return undefined;
}

/** Makes each class of vertices one: its representative takes their edges, and they follow it. */
export function contract(graph: Predecessors, representative: readonly number[]): number[][] {
  const result = representative.map((head, vertex) => (head === vertex ? [] : [head]));
  graph.forEach((befores, vertex) => {
    const head = representative[vertex];
    for (const before of befores) {
      if (representative[before] !== head) result[head].push(representative[before]);
    }
  });
  return result;
}
