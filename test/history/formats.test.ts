import { describe, expect, test } from "vitest";
import { PlainJson } from "../../server/src/history/formats/plain-json";
import { decodeChunks } from "../../server/src/history/lines";
import { checkHistory } from "../../server/src/report/history/build";
import {
  check,
  crash,
  fail,
  init,
  jsonLines,
  markedLines,
  mcas,
  ok,
  read,
  verdictOf,
} from "./support";

const errorOf = (history) => {
  const [{ code, range, message }] = check(history).diagnostics;
  return `${range.start.line + 1}: ${code}: ${message}`;
};

describe("JSON Lines", () => {
  const update = mcas(0, { A: [0, 1] });

  test.each([
    [[ok(0)], "1: syntax: process 0 responds, but has no open operation"],
    [[update, crash, ok(0)], "3: syntax: process 0 responds, but has no open operation: its last"],
    [[update, update], "2: syntax: process 0 invokes an operation while"],
    [[update, fail(0, "B")], "2: syntax: `B` is not one of this operation's words"],
    [[read(0, "A"), fail(0)], "2: syntax: only an `mcas` can fail"],
    [[read(0, "A"), ok(0, 1, 2)], "2: syntax: `values` must be a list"],
    [[read(0, "A"), ok(0, null)], "2: syntax: `values` takes only numbers and strings"],
    [[read(undefined, "A")], "1: syntax: `process` is missing"],
    [[read(0)], "1: syntax: an invocation needs `addrs`"],
    [[update, init({ A: 1 })], "2: syntax: `init` must come once"],
    [[{ ...update, f: "cas" }], "did you mean `mcas`?"],
    [[{ ...update, addrs: [1, "1"], expected: [0, 0], desired: [1, 2] }], "updates `1` twice"],
    [[crash, 5], "2: syntax: each line of a history must be one JSON object"],
    ['{"type":"crash"}\n{"type":\n{"type":"crash"}', "2: syntax: this line ends inside"],
    ['{"type":"crash"}\n\n{type: crash}', "3: syntax: this line is not valid JSON"],
  ])("refuses %j", (history, error) => expect(errorOf(history)).toContain(error));

  test("a last line cut anywhere was never written", () => {
    const start = jsonLines([read(0, "}{")]);
    const last = JSON.stringify(ok(0, 'a "}'));
    expect(verdictOf(start + last)).toBe("not-linearizable");
    for (let length = 1; length < last.length; length++) {
      for (const zeros of ["", "\0\0\0"]) {
        expect(check(start + last.slice(0, length) + zeros).runs).toMatchObject([
          {
            claims: [{ holds: true }],
            notes: ["line 2 is cut short, and was read as never written"],
          },
        ]);
      }
    }
  });

  test("the short cut for plain lines reads nothing that JSON would read otherwise", () => {
    const line = '{"type": "ok","at":"a b","process":-10,"values":[0, 7,"x"],"other":3}';
    let accepted = 0;
    for (let at = 0; at <= line.length; at++) {
      for (const typed of ["", ...' "\\,:-0.e[]{}\t']) {
        for (const text of [0, 1].map(
          (over) => line.slice(0, at) + typed + line.slice(at + over),
        )) {
          const fields = new PlainJson().parse(text);
          if (!fields) continue;
          const { type, at, process, values } = JSON.parse(text);
          expect(fields, text).toEqual({ type, at, process, values });
          accepted++;
        }
      }
    }
    expect(accepted).toBeGreaterThan(100);
  });

  test("64-bit values are exact, and no string is a number", () => {
    const readOf = (start, value) =>
      `{"type":"init","values":{"A":${start}}}\n${jsonLines([read(0, "A")])}` +
      `{"type":"ok","process":0,"values":[${value}]}`;
    expect(verdictOf(readOf("18446744073709551615", "18446744073709551615"))).toBe("holds");
    expect(verdictOf(readOf("18446744073709551615", "18446744073709551614"))).not.toBe("holds");
    expect(verdictOf(readOf('"1"', "1"))).not.toBe("holds");
    expect(verdictOf(readOf("0", "-0.0"))).toBe("holds");
  });

  const text = jsonLines([
    mcas(0, { café: [0, "é"] }),
    ok(0),
    ...Array(20).fill(crash),
    read(1, "café"),
    ok(1, "è"),
  ]);
  test.each([
    ["a BOM", Buffer.from(`\ufeff${text}`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
    ["no final newline", Buffer.from(text.trimEnd())],
    ["UTF-16 LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["unmarked UTF-16 BE", Buffer.from(text, "utf16le").swap16()],
    ["Latin-1", Buffer.from(text, "latin1")],
  ])("%s changes nothing, whole or byte by byte", (_, bytes) => {
    for (const chunks of [[bytes], Array.from(bytes, (byte) => Uint8Array.of(byte))]) {
      expect(checkHistory("history", decodeChunks(chunks))).toEqual(check(text));
    }
  });
});

describe("Jepsen", () => {
  const maps = (...steps) =>
    steps.map(
      (step) =>
        step.replace(/(\S+) (\S+) (\S+) /, "{:process $1, :type :$2, :f :$3, :value ") + "}",
    );
  const edn = (...steps) => `${maps(...steps).join("\n")}\n`;
  const log = (...steps) =>
    steps
      .map((step) => `INFO  jepsen.util - ${step.replace(/ (\S+) (\S+) /, "\t:$1\t:$2\t")}\n`)
      .join("");
  const reads = (value) => ["1 invoke read nil", `1 ok read ${value}`];

  test.each([edn, log])("a failure has no effect, and a timeout may have one", (spell) => {
    const after = (type, value) =>
      verdictOf(spell("0 invoke write 3", `0 ${type} write 3`, ...reads(value)));
    expect(["ok", "fail", "info"].map((type) => [after(type, 3), after(type, "nil")])).toEqual([
      ["holds", "not-linearizable"],
      ["not-linearizable", "holds"],
      ["holds", "holds"],
    ]);
    expect(verdictOf(spell("0 invoke cas [nil 1]", "0 fail cas [nil 1]"))).toBe("holds");
    expect(verdictOf(spell("0 invoke cas [2 1]", "0 ok cas [2 1]"))).toBe("not-linearizable");
  });

  test("keys start empty, and appends keep their order", () => {
    const appends = ["a", "b"].flatMap((text) =>
      ["invoke", "ok"].map((type) => `0 ${type} append "${text}" :key 1`),
    );
    const gets = (key, text) =>
      verdictOf(edn(...appends, `1 invoke get nil :key ${key}`, `1 ok get "${text}"`));
    expect([gets(1, "ab"), gets(2, "")]).toEqual(["holds", "holds"]);
    expect([gets(1, "ba"), gets(1, "a")]).toEqual(["not-linearizable", "not-linearizable"]);
  });

  test("maps may span lines or share one, among comments, tags and the nemesis", () => {
    const text = `; a remark with a { in it
(#_{:process 0 :type :ok} {:process :nemesis, :type :info, :value #{"] ;
}" \\}}}
 #jepsen.history.Op{:process 1, :type :invoke,
  :f :read} {:process 1 :type :ok :f :read :value 9007199254740993N})`;
    expect(markedLines(check(text))).toEqual([4, 5]);
    expect(errorOf(text)).toContain("`register` = 9007199254740993");
  });

  test("other messages of a log are passed over", () => {
    const others =
      "INFO  jepsen.core - Worker 0 starting\nINFO  jepsen.util - :nemesis\t:info\t:start\tnil\n";
    expect(markedLines(check(others + log(...reads(1))))).toEqual([3, 4]);
  });

  test.each([edn, log])("a last line cut short was never written", (spell) => {
    expect(check(spell(...reads("[1 2]")).replace(/2].*\n$/, "")).runs).toMatchObject([
      { claims: [{ holds: true }], notes: [expect.stringContaining("line 2 is cut short")] },
    ]);
  });

  test.each([
    [edn("0 invoke enqueue 1"), "1: unsupported: `:enqueue` is not one of"],
    [edn("0 invoke read [4 nil]"), "1: unsupported: a value of the form `[key value]`"],
    [edn("0 invoke cas 1"), "1: syntax: the value of `:cas` must be"],
    [edn("0 invoke cas [1 2"), "1: syntax: expected `]`, not `}`"],
    [edn("0 invoke read nil", "0 ok write 1"), "2: syntax: process 0 invoked `:read`"],
    [edn(...reads(1)).replace("}", ""), "1: syntax: this map is never closed"],
    [
      edn(...reads(1))
        .replace("}", "")
        .trimEnd(),
      "1: syntax: this map is never closed",
    ],
    ['{:process "0", :type :invoke, :f :read}\n', "1: syntax: `:process` must be a number"],
    ['[\n{"type": "crash"}\n]\n', "2: syntax: this is a JSON array"],
    [`${edn(...reads(1))}oops\n`, "3: syntax: expected an operation"],
    [`${log(...reads(1))}oops\n`, "3: syntax: expected `INFO jepsen.util"],
    [`${log(...reads(1))}oops`, "3: syntax: expected `INFO jepsen.util"],
    ["(".repeat(1000), "1: syntax: this is nested too deeply"],
  ])("refuses %j", (history, error) => expect(errorOf(history)).toContain(error));
});
