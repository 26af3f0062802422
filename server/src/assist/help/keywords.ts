// The help on each annotation. A test holds the table complete.

export interface KeywordHelp {
  /** Markdown. */
  text: string;
  /** What completion offers: each way to go on after the keyword, as a label and a snippet. */
  templates?: [label: string, snippet: string][];
  /** Which of the file's names may follow. `code` is statements, and `values` an expression. */
  names?: "code" | "values" | "globals" | "functions";
  /** The words that have a meaning of their own inside it. */
  words?: Record<string, string>;
  isClaim?: boolean;
}

const CONDITION: Omit<KeywordHelp, "text"> = {
  templates: [["", ": ${1:condition}"]],
  names: "values",
  isClaim: true,
};

const ABOUT_CONDITIONS =
  "A condition is a C expression over globals and `thread.local`, with `==>` for implication.";

const CLIENT_VALUES = {
  fresh: "A number that no call has had yet: 101, 102 and so on in the first thread.",
  thread_id: "The number of the calling thread, from 0.",
  call_id: "A number, from 1, that tells this call from every other.",
};

const REAL_TIME = {
  "in real time": "Orders the calls by the clock: a return does not wait for buffered stores.",
};

export const KEYWORD_HELP: Readonly<Record<string, KeywordHelp>> = {
  model: {
    text: "Checks the file under each of these memory models: built-in names, or paths of `.cat` files. With no `model`, one is chosen by what the code uses.",
    templates: [["", " "]],
  },
  thread: {
    text: "Runs the next function as a thread, or gives a name and statements for one. With no `thread` in the file, `main` runs.",
    templates: [
      ["", ""],
      [" NAME: statements", " ${1:name}: ${2:statements;}"],
      [" on N", " on ${1:1}"],
    ],
    names: "code",
    words: { on: "The RDMA node that the thread runs on. The default is 1." },
  },
  init: {
    text: "Statements that run before any thread. What they write is visible and persisted from the start.",
    templates: [["", ": ${1:statements;}"]],
    names: "code",
  },
  recovery: {
    text: "Runs the next function, or these statements, on every state that a crash can leave. Its assertions are checked.",
    templates: [
      ["", ""],
      [": statements", ": ${1:statements;}"],
    ],
    names: "code",
  },
  node: {
    text: "Puts these globals on an RDMA node, counted from 1. Other memory is on the node of the threads that use it.",
    templates: [["", " ${1:1}: ${2:x}"]],
    names: "globals",
  },
  cacheline: {
    text: "Lays these globals side by side in one 64-byte cache line, so that their writes persist in order. Otherwise each global starts a line of its own.",
    templates: [["", " ${1:x}, ${2:y}"]],
    names: "globals",
  },
  memtype: {
    text: "Gives these globals an x86 memory type, for the models `ex86` and `pex86`.",
    templates: [["", " ${1|wc,wt,uc,wb|}: ${2:x}"]],
    names: "globals",
    words: {
      wb: "Write-back memory: cached, and the default.",
      wt: "Write-through memory: reads are cached, and a write persists as it becomes visible.",
      wc: "Write-combining memory: uncached, and writes to different locations can change places.",
      uc: "Uncacheable memory: its accesses keep their order.",
    },
  },
  transient: {
    text: "These globals are in DRAM, so a crash puts back their initial values. `T.f` names the field `f` of every `struct T`, which a crash sets to zero.",
    templates: [["", " ${1:x}"]],
    names: "globals",
  },
  observe: {
    text: "Adds these variables to the outcomes that are reported, beside those that conditions name.",
    templates: [["", " ${1:x}"]],
    names: "values",
  },
  mark: {
    text: "Between two statements, stores 1 to a new persistent global. So `after crash: NAME ==> C` says that C is durable by this point.",
    templates: [["", " ${1:name}"]],
  },
  point: {
    text: "Marks the next load or CAS for the refactoring that makes an object transactional. It does not change what is explored.",
    templates: [
      [" linearization", " linearization"],
      [" publication", " publication"],
    ],
    words: {
      linearization: "The operation takes effect here.",
      publication: "Here the operation first shows other threads that it is about to take effect.",
    },
  },
  ignore: {
    text: "Silences the findings with these codes: on this line if it has code, and otherwise on the next. One that silences nothing is reported.",
    templates: [["", " "]],
  },
  connect: {
    text: "For libibverbs code: the two pointers start as a ready queue pair towards node N, and its send completion queue.",
    templates: [["", " ${1:qp}, ${2:cq} to ${3:2}"]],
    names: "globals",
    words: {
      to: "The node at the other end of the queue pair.",
      "signal all": "Every request gets a completion, whatever its flags.",
    },
  },
  unroll: {
    text: "Allows each loop at most N iterations, spin loops aside. If that cuts the search, the verdict is `incomplete`.",
    templates: [["", " ${1:3}"]],
  },
  crashes: {
    text: "How many crashes one run may have, so that recovery can itself crash. The default is 1.",
    templates: [["", " ${1:2}"]],
  },
  restart: {
    text: "After a crash and any `recovery`, every thread runs again from its start. Claims on outcomes cover those runs too.",
  },
  memento: {
    text: "Says that the next function can be replayed after a crash, with the primitives of `memento.h`. Its body is checked for that.",
    words: { trusted: "Takes the function to be replayable, without checking its body." },
  },
  arguments: {
    text: "The words that `main` gets in `argv`, after its own name.",
    templates: [["", ": ${1:word}"]],
  },
  "existing file": {
    text: "A file of this many zero bytes exists from the start, for the program to map.",
    templates: [["", " ${1:path} ${2:4096}"]],
  },

  allowed: {
    ...CONDITION,
    text: `Claims that some finished execution satisfies the condition. ${ABOUT_CONDITIONS}`,
  },
  forbidden: {
    ...CONDITION,
    text: `Claims that no finished execution satisfies the condition. ${ABOUT_CONDITIONS}`,
  },
  always: {
    ...CONDITION,
    text: `Claims that every finished execution satisfies the condition. ${ABOUT_CONDITIONS}`,
  },
  "after crash": {
    ...CONDITION,
    text: "Claims that the condition is true after a crash at any point, once any recovery has run. It is a C expression over the persisted globals, with `==>` for implication.",
  },
  "persists in order": {
    text: "Claims that recovery can read no state that it could not also read if every write persisted at once, in order. It needs no invariant.",
    isClaim: true,
  },
  robust: {
    text: "Claims that every execution is sequentially consistent. The RDMA models imply this claim.",
    isClaim: true,
  },
  cost: {
    text: "Claims that each call of the function, with its thread running alone, has these counts.",
    templates: [["", " ${1:function}: ${2:fence <= 1}"]],
    names: "functions",
    words: {
      cas: "The call's attempts at a read-modify-write.",
      flush: "The cache lines that the call flushes.",
      fence: "The call's explicit fences and drains.",
      tx: "The transactions that the call commits.",
      load: "The call's loads from shared memory.",
      store: "The call's stores to shared memory.",
    },
    isClaim: true,
  },

  implements: {
    text: "Says which operation the next function is: one of a built-in specification, or a function of yours that runs atomically.",
    templates: [["", " "]],
    names: "values",
    words: {
      on: "A value that tells one instance of the object from another.",
      returns: "The operation's result, worked out from `result`, the parameters and `empty`.",
      result: "What the C function returned.",
      empty: "The result that means that nothing was there.",
      blocking: "The function waits, and so never returns empty.",
    },
  },
  clients: {
    text: "Adds T threads, each of which runs every sequence of K of the alternatives. With none given, they call each operation.",
    templates: [
      ["", " ${1:2} x ${2:2}"],
      [" T x K: A | B", " ${1:2} x ${2:2}: ${3:first()} | ${4:second()}"],
    ],
    names: "code",
    words: CLIENT_VALUES,
  },
  linearizable: {
    text: "Claims that the calls always fit one legal sequence, which keeps every order that a client could observe.",
    words: REAL_TIME,
    isClaim: true,
  },
  synchronizing: {
    text: "Claims linearizability, and that matching calls publish to each other: a push, to the pop of its item.",
    words: REAL_TIME,
    isClaim: true,
  },
  "causally linearizable": {
    text: "Claims that on each object the calls whose order matters publish to each other. Such objects compose.",
    isClaim: true,
  },
  refines: {
    text: "Claims that no client can tell the next function from `g`, under the same model.",
    templates: [["", " ${1:g}"]],
    names: "functions",
    isClaim: true,
  },
  "robust library": {
    text: "Claims that each object's own events, less its discarded retries, are sequentially consistent.",
    isClaim: true,
  },
  "operation race free": {
    text: "Claims that no thread starts a call while a store of its last one is buffered, where another thread could tell. For `sc` and the x86 models.",
    isClaim: true,
  },
  "durably linearizable": {
    text: "Claims that the calls before and after a crash are linearizable together. A call that the crash cut short may take effect or not.",
    isClaim: true,
  },
  "buffered durably linearizable": {
    text: "Claims that a crash takes the object back to a prefix of its history, which has every finished `sync`.",
    words: { losing: "The most finished updates that a crash may undo." },
    isClaim: true,
  },
  detectable: {
    text: "Claims durability, and that after recovery `f(thread_id, call_id, &result)` tells whether a thread's last call took effect, and with what result.",
    templates: [["", ": ${1:f}"]],
    names: "functions",
    isClaim: true,
  },
};
