// An `Ordering` by the definitions: add the client's accesses, and ask the model.
import { topologicalOrder } from "../../execution/digraph";
import { builtInCatModel } from "../../models/cat";
import { Refusal } from "../../source/diagnostic";
import { Extension, type Frozen } from "./extension";
import type { Call } from "./history";
import type { Link, Ordering } from "./ordering";

export class ExactOrdering implements Ordering {
  private readonly known = new Map<string, boolean>();

  constructor(private readonly graph: Frozen) {}

  tolerates(links: readonly Link[]): boolean {
    return links.length === 0 || this.allows(links, "");
  }

  publishes(links: readonly Link[], from: Call, to: Call): boolean {
    return this.happensBefore(links, from, "invoked", to, "returned");
  }

  precedes(from: Call, to: Call): boolean {
    return this.happensBefore([], from, "returned", to, "invoked");
  }

  private happensBefore(
    links: readonly Link[],
    from: Call,
    start: "invoked" | "returned",
    to: Call,
    end: typeof start,
  ): boolean {
    if (from.thread === to.thread && from[start].rank < to[end].rank) return true;
    const name = `${from.id} ${start} ${to.id}`;
    return !this.allows(links, name, (extension) => extension.miss(from, start, to, end));
  }

  private allows(links: readonly Link[], name: string, add?: (to: Extension) => void): boolean {
    const key = `${name}/${links.map(([from, to]) => `${from.id}>${to.id}`).join()}`;
    let isAllowed = this.known.get(key);
    if (isAllowed === undefined) {
      const extension = new Extension(this.graph);
      for (const link of links) extension.link(link);
      add?.(extension);
      this.known.set(key, (isAllowed = this.isConsistent(extension)));
    }
    return isAllowed;
  }

  private isConsistent(extension: Extension): boolean {
    const { model, programOrder, execution: own } = this.graph;
    const { execution, order } = extension.build();
    // Each new location has one store, so coherence has nothing to add to the global order.
    if (programOrder) return topologicalOrder(order) !== undefined;
    const statement = model.statement ?? builtInCatModel(model.name);
    if (statement) return statement.allows(execution);
    const message = `claims about objects are not supported under \`${model.name}\``;
    throw new Refusal("unsupported", message, own.events.find(({ span }) => span)!.span!);
  }
}
