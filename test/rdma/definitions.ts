// The paper's conditions, written out on one execution as relations. They owe nothing to the checks.
import type { Execution, ExecutionEvent } from "../../server/src/execution/execution";
import { Tag } from "../../server/src/program/instruction";

function kindOf({ kind, tags }: ExecutionEvent) {
  const side = tags & Tag.NicLocal ? "nl" : tags & Tag.NicRemote ? "nr" : "l";
  if (tags & Tag.Update) return "CAS";
  if (kind === "read" || kind === "write") return side + (kind === "read" ? "R" : "W");
  return { poll: "P", rfence: "nF" }[kind] ?? "F";
}

/** What each kind keeps in `oppo` on its own queue pair. The CPU keeps everything. */
const KEPT = {
  nlR: ["nlR", "nrW", "nrR", "nlW", "nF"],
  nrW: ["nrW", "nrR", "nlW"],
  nrR: ["nlW", "nF"],
  nlW: ["nlW"],
  nF: ["nlR", "nrW", "nrR", "nlW", "nF"],
};

/** On the events of one thread, by their positions. */
function guaranteedBefore(events: ExecutionEvent[], isTso: boolean) {
  const kinds = events.map(kindOf);
  const isSamePair = (a: number, b: number) => events[a].queuePair === events[b].queuePair;
  const isDirect = (a: number, b: number) => {
    if (!(kinds[a] in KEPT)) return !(isTso && kinds[a] === "lW" && ["lR", "P"].includes(kinds[b]));
    if (!isSamePair(a, b)) return false;
    if (kinds[b] === "P") {
      const polled = events.findIndex(({ id }) => id === events[b].source);
      if (kinds[a] === "nlR" || kinds[a] === "nrR") return polled === a + 1;
      return kinds[polled] === "nlW" && (polled === a || (kinds[a] === "nrW" && a < polled));
    }
    const isFenced = kinds.some((kind, f) => kind === "nF" && a < f && f < b && isSamePair(a, f));
    const acrossFence =
      kinds[a] === "nrR" || (kinds[a] === "nlW" && ["nlR", "nrW"].includes(kinds[b]));
    return KEPT[kinds[a]].includes(kinds[b]) || (isFenced && acrossFence);
  };
  const gb = events.map((_, a) => events.map((_, b) => a < b && isDirect(a, b)));
  for (const via of gb.keys()) {
    for (const row of gb) if (row[via]) gb[via].forEach((is, b) => (row[b] ||= is));
  }
  return gb;
}

/** A pair that breaks both conditions counts as a race alone. */
export function violations({ threads, events, locations }: Execution, isTso: boolean) {
  const isPublic = ({ location }: ExecutionEvent) =>
    location !== undefined &&
    new Set(events.filter((e) => e.location === location && e.thread >= 0).map((e) => e.thread))
      .size > 1;
  const found = new Set<string>();
  threads.forEach((thread, index) => {
    const own = thread.events.map((id) => events[id]);
    const [sc, gb] = [guaranteedBefore(own, false), guaranteedBefore(own, isTso)];
    const links = events
      .filter((e) => e.thread !== index && e.tags & Tag.NicRemote && isPublic(e))
      .map((e) => [threads[e.thread].node, e.queuePair]);
    const areLinked = (from, to) => {
      const reached = new Set([from]);
      for (const node of reached)
        links
          .filter((l) => l.includes(node))
          .flat()
          .forEach((n) => reached.add(n));
      return reached.has(to);
    };
    own.forEach((first, a) =>
      own.forEach((second, b) => {
        if (b <= a || first.location === undefined || second.location === undefined) return;
        const conflicts =
          first.location === second.location && [first.kind, second.kind].includes("write");
        const [from, to] = [first, second].map((e) => locations[e.location!].node);
        if (conflicts && !sc[a][b]) found.add("rdma-local-race");
        else if (!gb[a][b] && isPublic(first) && isPublic(second) && areLinked(from, to)) {
          found.add("rdma-unfenced");
        }
      }),
    );
  });
  return found;
}
