// Spells a random program as a user would: C as a snippet, and assembly as a litmus test.
import {
  allStatements,
  ARRAYS,
  nodeOf,
  type Condition,
  type Order,
  type Place,
  type Program,
  type Statement,
  type Term,
  type Thread,
} from "./program";
import { acquires, releases } from "./targets";

const INTRINSICS = {
  exchange: "xchg",
  add: "fetch_add",
  clflush: "flush",
  clflushopt: "flushopt",
  "dc.cvap": "dc_cvap",
  mfence: "mfence",
  sfence: "sfence",
  "dmb.sy": "dmb",
  "dmb.ld": "dmb_ld",
  "dmb.st": "dmb_st",
  "dsb.sy": "dsb",
  isb: "isb",
};

function cTerm({ constant, register, use }: Term) {
  const r = `r${register}`;
  if (use === "idle") return `${constant} + (${r} ^ ${r})`;
  if (use === "parity") return `(${constant} + ${r}) & 1`;
  return use === "add" ? `${constant} + ${r}` : `${constant}`;
}

const cPlace = ({ array, index }: Place) => `${array}[${cTerm(index)}]`;

const cCondition = ({ register, equals, constant }: Condition) =>
  `r${register} ${equals ? "==" : "!="} ${constant}`;

function cStatement(s: Statement): string {
  const place = "place" in s ? cPlace(s.place) : "";
  const value = "value" in s ? cTerm(s.value) : "";
  const body = "body" in s ? s.body.map(cStatement).join(" ") : "";
  switch (s.kind) {
    case "load":
      return `r${s.to} = ${s.order === "plain" ? place : `load(&${place}, ${s.order})`};`;
    case "store":
      if (s.order === "non_temporal") return `ntstore(&${place}, ${value});`;
      return s.order === "plain"
        ? `${place} = ${value};`
        : `store(&${place}, ${value}, ${s.order});`;
    case "exchange":
    case "add":
      return `r${s.to} = ${INTRINSICS[s.kind]}(&${place}, ${value}, ${s.order});`;
    case "cas":
      return `r${s.to} = cas(&${place}, ${cTerm(s.expected)}, ${value}, ${s.order});`;
    case "fence":
      return s.fence in INTRINSICS ? `${INTRINSICS[s.fence]}();` : `fence(${s.fence});`;
    case "flush":
      return `${INTRINSICS[s.flush]}(&${place});`;
    case "get":
      return `get(&${cPlace(s.local!)}, &${place});`;
    case "put":
      return s.local ? `put(&${place}, &${cPlace(s.local)});` : `put_value(&${place}, ${value});`;
    case "poll":
    case "rfence":
      return `${s.kind}(${s.node});`;
    case "choose":
      return `r${s.to} = choose(0, 1);`;
    case "assume":
      return `assume(${cCondition(s.condition)});`;
    case "if":
      return `if (${cCondition(s.condition)}) { ${body} }`;
    case "spin":
      return `do { ${body} } while (!(${cCondition(s.condition)}));`;
    case "fork": {
      const join = s.joins ? "pthread_join(t, 0);" : "";
      return `{ pthread_t t; pthread_create(&t, 0, ${s.child.name}, 0); ${body} ${join} }`;
    }
    default:
      throw new Error(`C has no ${s.kind}`);
  }
}

function cBody({ registers, body }: Thread) {
  const declarations = Array.from({ length: registers }, (_, r) => `int r${r} = 0; `).join("");
  return [declarations, ...body.map(cStatement)].map((line) => `  ${line}\n`).join("");
}

function snippet({ threads, memoryTypes }: Program) {
  const children = threads
    .flatMap(({ body }) => allStatements(body))
    .flatMap((statement) => (statement.kind === "fork" ? [statement.child] : []))
    .reverse();
  const on = ({ node }: Thread) => (node ? ` on ${node}` : "");
  return [
    children.length > 0 ? "#include <pthread.h>\n" : "",
    `int ${ARRAYS.map((array) => `${array}[2]`).join(", ")};\n`,
    ...Object.entries(memoryTypes).map(([array, type]) =>
      type === "wb" ? "" : `//@ memtype ${type}: ${array}\n`,
    ),
    ...(threads[0].node ? ARRAYS.map((array) => `//@ node ${nodeOf(array)}: ${array}\n`) : []),
    ...children.map((child) => `void *${child.name}(void *arg) {\n${cBody(child)}  return 0;\n}\n`),
    ...threads.map(
      (thread) => `//@ thread${on(thread)}\nvoid ${thread.name}(void) {\n${cBody(thread)}}\n`,
    ),
  ].join("");
}

/** Registers from 1 hold the program's; these are scratch, and the arrays' addresses. */
const [ADDRESS, VALUE, OTHER, FIRST_ARRAY] = [20, 21, 22, 25];
const base = (array: string) => FIRST_ARRAY + ARRAYS.indexOf(array);
const result = ({ to }: { to?: number }) => (to === undefined ? undefined : to + 1);

interface InstructionSet {
  title: string;
  register: string;
  term(term: Term, into: number): string[];
  address(place: Place): string[];
  skipUnless(condition: Condition, label: string): string[];
  /** Finds its address and its value in the scratch registers. */
  perform(statement: Statement): string[];
}

const aarch64: InstructionSet = {
  title: "AArch64",
  register: "X",
  term({ constant, register = 0, use }, into) {
    const [r, w] = [`W${register + 1}`, `W${into}`];
    if (!use) return [`MOV ${w},#${constant}`];
    if (use === "idle") return [`EOR ${w},${r},${r}`, `ADD ${w},${w},#${constant}`];
    return [`ADD ${w},${r},#${constant}`, ...(use === "parity" ? [`AND ${w},${w},#1`] : [])];
  },
  address: ({ array, index }) => [
    ...aarch64.term(index, ADDRESS),
    `LSL X${ADDRESS},X${ADDRESS},#2`,
    `ADD X${ADDRESS},X${base(array)},X${ADDRESS}`,
  ],
  skipUnless: ({ register, equals, constant }, label) => [
    `CMP W${register + 1},#${constant}`,
    `B.${equals ? "NE" : "EQ"} ${label}`,
  ],
  perform(s) {
    const order: Order = "order" in s ? s.order : "plain";
    const [a, l] = [acquires(order) ? "A" : "", releases(order) ? "L" : ""];
    const to = `W${("to" in s && result(s)) || "ZR"}`;
    const [at, value] = [`[X${ADDRESS}]`, `W${VALUE}`];
    switch (s.kind) {
      case "load":
        return [`LD${order === "acquire_pc" ? "AP" : a}R ${to},${at}`];
      case "store":
        return [`ST${l}R ${value},${at}`];
      case "loadExclusive":
        return [`LD${a}XR ${to},${at}`];
      case "storeExclusive":
        return [`ST${l}XR ${to},${value},${at}`];
      case "exchange":
      case "add":
        return [`${s.kind === "add" ? "LDADD" : "SWP"}${a}${l} ${value},${to},${at}`];
      case "cas":
        return [...aarch64.term(s.expected, s.to + 1), `CAS${a}${l} ${to},${value},${at}`];
      case "fence":
        return [s.fence.toUpperCase().replace(".", " ")];
      case "select":
        return [
          ...aarch64.term(s.ifTrue, VALUE),
          ...aarch64.term(s.ifFalse, OTHER),
          `CMP W${s.condition.register + 1},#${s.condition.constant}`,
          `CSEL ${to},${value},W${OTHER},${s.condition.equals ? "EQ" : "NE"}`,
        ];
      default:
        throw new Error(`AArch64 has no ${s.kind}`);
    }
  },
};

const riscv: InstructionSet = {
  title: "RISCV",
  register: "x",
  term({ constant, register = 0, use }, into) {
    const [r, x] = [`x${register + 1}`, `x${into}`];
    if (!use) return [`li ${x},${constant}`];
    if (use === "idle") return [`xor ${x},${r},${r}`, `addi ${x},${x},${constant}`];
    return [`addi ${x},${r},${constant}`, ...(use === "parity" ? [`andi ${x},${x},1`] : [])];
  },
  address: ({ array, index }) => [
    ...riscv.term(index, ADDRESS),
    `slli x${ADDRESS},x${ADDRESS},2`,
    `add x${ADDRESS},x${base(array)},x${ADDRESS}`,
  ],
  skipUnless: ({ register, equals, constant }, label) => [
    `li x${OTHER},${constant}`,
    `${equals ? "bne" : "beq"} x${register + 1},x${OTHER},${label}`,
  ],
  perform(s) {
    const order: Order = "order" in s ? s.order : "plain";
    const [aq, rl] = [acquires(order) ? ".aq" : "", releases(order) ? ".rl" : ""];
    const to = `x${("to" in s && result(s)) || 0}`;
    const [at, value] = [`0(x${ADDRESS})`, `x${VALUE}`];
    switch (s.kind) {
      case "load":
        return [`lw${aq} ${to},${at}`];
      case "store":
        return [`sw${rl} ${value},${at}`];
      case "loadExclusive":
        return [`lr.w${aq} ${to},${at}`];
      case "storeExclusive":
        return [`sc.w${rl} ${to},${value},${at}`];
      case "exchange":
      case "add":
        return [`amo${s.kind === "add" ? "add" : "swap"}.w${aq}${rl} ${to},${value},${at}`];
      case "cas":
        return [...riscv.term(s.expected, s.to + 1), `amocas.w${aq}${rl} ${to},${value},${at}`];
      case "fence":
        return [s.fence.replace(/\.(\w+)\.(\w+)/, " $1,$2")];
      default:
        throw new Error(`RISC-V has no ${s.kind}`);
    }
  },
};

function litmusTest({ threads }: Program, set: InstructionSet) {
  let labels = 0;
  const instructions = (s: Statement): string[] => {
    if (s.kind === "if") {
      const label = `L${labels++}`;
      return [...set.skipUnless(s.condition, label), ...s.body.flatMap(instructions), `${label}:`];
    }
    return [
      ...("place" in s ? set.address(s.place) : []),
      ...("value" in s ? set.term(s.value, VALUE) : []),
      ...set.perform(s),
    ];
  };
  const columns = threads.map(({ name, body }) => [name, ...body.flatMap(instructions)]);
  const height = Math.max(...columns.map((column) => column.length));
  const row = (index: number) => columns.map((column) => (column[index] ?? "").padEnd(26));
  const pointers = (thread: number) =>
    ARRAYS.map((array) => `${thread}:${set.register}${base(array)}=${array};`).join(" ");
  return [
    `${set.title} random`,
    `{ ${ARRAYS.map((array) => `int ${array}[2];`).join(" ")}`,
    `  ${threads.map((_, thread) => pointers(thread)).join(" ")} }`,
    ...Array.from({ length: height }, (_, index) => ` ${row(index).join("| ")};`),
    `exists (0:${set.register}1=0)\n`,
  ].join("\n");
}

export function render(program: Program) {
  if (program.language === "c") return { path: "random.fence", text: snippet(program) };
  return { path: "random.litmus", text: litmusTest(program, { aarch64, riscv }[program.language]) };
}
