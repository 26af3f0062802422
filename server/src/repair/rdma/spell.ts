// Writes a repair in the file's own dialect: the short intrinsics, or libibverbs.
import type { Fix } from "../../checks/result";
import type { Edit } from "../../source/edit";
import { insertStatements } from "../c/insert";
import { lineage, type Block, type Entry, type Outline, type Point } from "../c/outline";
import { joinEdits } from "../text";
import { erase } from "../tighten/erase";
import { countOf, type Change } from "./changes";
import { FreshNames, tagOf, variablesBefore } from "./scope";

type Insertion = Extract<Change, { point: Point }>;
type Poll = Extract<Change, { kind: "poll" }>;
type Scratch = Extract<Change, { kind: "scratch" }>;

/** At one point, a scratch get comes before the polls that complete it. */
const ORDER = ["statement", "scratch", "poll"];

/** More polls in a row than this are written as a loop. */
const POLLS_WRITTEN_OUT = 4;

export function spellRepair(outline: Outline, changes: readonly Change[]): Fix {
  const writer = new Writer(outline);
  const insertions = changes
    .filter((change) => "point" in change)
    .sort((a, b) => a.point.order - b.point.order || ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
  const lines = new Map<Point, string[]>();
  for (const [change, count] of tally(insertions, sameness)) {
    lines.set(change.point, [...(lines.get(change.point) ?? []), ...writer.write(change, count)]);
  }
  const headers = insertions.flatMap((change) => ("header" in change && change.header) || []);
  const edits = [
    ...insertStatements(outline, lines, headers),
    ...changes.flatMap((change) => (change.kind === "flag" ? [change.edit] : [])),
    ...removals(changes, lines),
  ];
  return { title: titleOf(changes), edits: joinEdits(edits) };
}

const sameness = (change: Insertion): string =>
  JSON.stringify({ ...change, point: change.point.order });

/** The first of each kind, with how many there are. */
function tally<Item>(items: readonly Item[], keyOf: (item: Item) => string): [Item, number][] {
  const counts = new Map<string, [Item, number]>();
  for (const item of items) {
    const [first, count] = counts.get(keyOf(item)) ?? [item, 0];
    counts.set(keyOf(item), [first, count + 1]);
  }
  return [...counts.values()];
}

function removals(changes: readonly Change[], lines: ReadonlyMap<Point, unknown>): Edit[] {
  const entries = changes.flatMap((change) => (change.kind === "removal" ? [change.entry] : []));
  // A lone body, or what a label stands on, has to remain a statement.
  const isNeeded = ({ block, index }: Entry): boolean =>
    (!block.hasBraces && !block.entries.some(({ point }) => point && lines.has(point))) ||
    block.entries[index - 1]?.statement.kind === "label";
  return entries.flatMap((entry) => {
    const { span } = entry.statement;
    return isNeeded(entry) ? [{ span, newText: ";" }] : erase([span]);
  });
}

class Writer {
  private readonly names: FreshNames;
  /** The `struct ibv_wc` that has been declared in a block. Points are written in their order. */
  private readonly declared = new Map<Block, string>();

  constructor(private readonly outline: Outline) {
    this.names = new FreshNames(outline);
  }

  write(change: Insertion, count: number): string[] {
    if (change.kind === "poll") return this.polls(change, count);
    const once = (): string[] =>
      change.kind === "scratch" ? this.scratchGet(change) : [change.text];
    return Array.from({ length: count }, once).flat();
  }

  private polls({ point, node, queue, own }: Poll, count: number): string[] {
    const declarations: string[] = [];
    const one = queue
      ? [
          `while (ibv_poll_cq(${queue.cq}, 1, &${this.completion(point, declarations)}) == 0)`,
          "  ;",
        ]
      : [own ?? `poll(${node});`];
    const isBounded = this.outline.unit.annotations.some(({ kind }) => kind === "unroll");
    if (count <= POLLS_WRITTEN_OUT || isBounded) {
      return [...declarations, ...new Array<string[]>(count).fill(one).flat()];
    }
    const counter = this.names.take(point.entry, "polled");
    const header = `for (int ${counter} = 0; ${counter} < ${count}; ${counter}++)`;
    return [...declarations, header, ...one.map((line) => `  ${line}`)];
  }

  private completion({ entry }: Point, declarations: string[]): string {
    const known =
      variablesBefore(entry).find(({ type }) => tagOf(type) === "ibv_wc")?.name ??
      lineage(entry)
        .map(({ block }) => this.declared.get(block))
        .find((name) => name !== undefined);
    if (known) return known;
    const name = this.names.take(entry, "wc");
    this.declared.set(entry.block, name);
    declarations.push(`struct ibv_wc ${name};`);
    return name;
  }

  private scratchGet({ point, queue, remote }: Scratch): string[] {
    const name = this.names.take(point.entry, "scratch", ["_sge", "_wr", "_bad"]);
    const declaration = `${remote.type} ${name};`;
    if (!queue) return [declaration, `get(&${name}, ${remote.address});`];
    const usesKeys = /\b[lr]key\b/.test(this.outline.source.text);
    return [
      ...(usesKeys ? [`/* TODO: register ${name}, and give this read its lkey and rkey. */`] : []),
      declaration,
      `struct ibv_sge ${name}_sge = {.addr = (uintptr_t)&${name}, .length = sizeof ${name}};`,
      `struct ibv_send_wr *${name}_bad, ${name}_wr = {`,
      `  .sg_list = &${name}_sge,`,
      "  .num_sge = 1,",
      "  .opcode = IBV_WR_RDMA_READ,",
      "  .send_flags = IBV_SEND_SIGNALED,",
      `  .wr.rdma.remote_addr = (uintptr_t)${remote.address},`,
      "};",
      `ibv_post_send(${queue.qp}, &${name}_wr, &${name}_bad);`,
    ];
  }
}

function nameOf(change: Change): string | undefined {
  switch (change.kind) {
    case "statement":
      return change.name;
    case "poll":
      if (change.own) return change.own.replace(/\s+/g, " ").replace(/ ?;$/, "");
      return change.queue ? "a polling loop" : `poll(${change.node})`;
    case "scratch":
      return change.queue ? "a scratch read" : "a scratch get";
    case "flag":
      return change.flag;
    case "removal":
      return undefined;
  }
}

function listed(items: readonly string[]): string {
  return items.length < 2 ? items.join() : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

function titleOf(changes: readonly Change[]): string {
  const names = tally(
    changes.flatMap((change) => nameOf(change) ?? []),
    String,
  );
  const spelled = (isFlag: boolean): string[] =>
    names
      .filter(([name]) => name.startsWith("IBV_SEND_") === isFlag)
      .map(([name, count]) =>
        count === 1 ? name : `${name} ${count === 2 ? "twice" : `${count} times`}`,
      );
  const removed = countOf(changes, "removal");
  const clauses = [
    spelled(true).length > 0 && `set ${listed(spelled(true))}`,
    spelled(false).length > 0 && `insert ${listed(spelled(false))}`,
    removed > 0 && `remove ${removed === 1 ? "the later poll" : `${removed} later polls`}`,
  ].filter((clause) => clause !== false);
  const title = clauses.join(clauses.length > 2 ? "; " : ", and ");
  return title.charAt(0).toUpperCase() + title.slice(1);
}
