// The `connect` annotation: a ready queue pair and its completion queue, for libibverbs code.
import type { Annotation, Name } from "../../syntax/annotations/annotation";
import { syntaxError, unsupported, type Problems } from "../../syntax/c/problems";
import type { Variable } from "../../syntax/c/tree";
import type { TranslationUnit } from "../../syntax/c/unit";
import type { Connection, Func, Global } from "../program";
import type { Globals } from "./globals";
import { globalNamed } from "./placement";

type Connect = Extract<Annotation, { kind: "connect" }>;

/** `__NODES` in verbs.h. */
const NODES = 256;

const ENDS = {
  queuePair: { tag: "ibv_qp", object: "__queue_pair" },
  completionQueue: { tag: "ibv_cq", object: "__completion_queue" },
} as const;

function pointerTo({ address }: Global): Uint8Array {
  return new Uint8Array(BigUint64Array.of(BigInt(address)).buffer);
}

/** Points the variables of each `connect` at objects of their own. */
export class Connections {
  private readonly pointers = new Map<Variable, Global>();

  constructor(
    private readonly unit: TranslationUnit,
    private readonly globals: Globals,
    problems: Problems,
  ) {
    for (const annotation of unit.annotations) {
      if (annotation.kind === "connect") problems.attempt(() => this.connect(annotation));
    }
  }

  /** A pointer that nothing assigns is a constant, so that reading it is no event. */
  finish(functions: readonly Func[]): void {
    if (this.pointers.size === 0) return;
    const written = new Set<unknown>();
    for (const instruction of functions.flatMap(({ code }) => code)) {
      if (instruction.op === "load" || !("address" in instruction)) continue;
      if ("constant" in instruction.address) written.add(instruction.address.constant);
    }
    for (const [{ addressUses }, global] of this.pointers) {
      if (addressUses === 0 && !written.has(global.address)) global.readOnly = true;
    }
  }

  private connect(annotation: Connect): void {
    const { node, signalAll, span } = annotation;
    if (node >= NODES) {
      throw unsupported(`\`connect\` reaches only nodes 1 to ${NODES - 1}`, span);
    }
    const connection: Connection = {
      queuePair: annotation.queuePair.text,
      completionQueue: annotation.completionQueue.text,
      node,
      signalsAll: signalAll,
    };
    const queuePair = this.objectFor("queuePair", annotation.queuePair);
    const completionQueue = this.objectFor("completionQueue", annotation.completionQueue);
    queuePair.initial = pointerTo(completionQueue);
    queuePair.connection = completionQueue.connection = connection;
  }

  private objectFor(end: keyof typeof ENDS, name: Name): Global {
    const { tag, object } = ENDS[end];
    const { text, span } = name;
    const definition = this.unit.scope.lookup(object);
    if (definition?.kind !== "typedef") {
      throw syntaxError("`connect` needs `#include <infiniband/verbs.h>`", span);
    }
    const variable = globalNamed(this.unit, name);
    const target = variable.type.kind === "pointer" ? variable.type.target : undefined;
    const found = target?.kind === "record" ? target.record.tag : undefined;
    if (found !== tag && found !== `${tag}_ex`) {
      throw syntaxError(`\`${text}\` must be a \`struct ${tag} *\``, span);
    }
    if (this.pointers.has(variable)) {
      if (end === "queuePair") throw syntaxError(`\`${text}\` is already connected`, span);
      const what = `a completion queue shared by several queue pairs (\`${text}\`)`;
      throw unsupported(`${what} is not modelled`, span);
    }
    const { type } = definition;
    const made = this.globals.use(
      { kind: "variable", name: `(*${text})`, type, span, storage: "static", addressUses: 1 },
      span,
    );
    // Another file may define the variable; the annotation says all that matters of it.
    variable.isExternal = false;
    const pointer = this.globals.use(variable, span);
    pointer.initial = pointerTo(made);
    this.pointers.set(variable, pointer);
    return made;
  }
}
