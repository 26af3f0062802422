import { describe, expect, test } from "vitest";
import { hover, inlays } from "../insights/support";
import { C, client, FLAG_SETTER, verbsClient } from "./support";

const lines = (...statements) => statements.join("\n  ");

describe("the hint on a poll", () => {
  test("names the oldest request", () => {
    expect(
      inlays(client(lines("put(&x, &a);", "get(&b, &y);", "poll(2);", "poll(2);", "poll(2);"))),
    ).toEqual([
      "poll(2); completes put to x (line 6)",
      "poll(2); completes get of y (line 7)",
      "poll(2); completes nothing",
    ]);
  });

  test("gives each choice where the paths differ", () => {
    const body = lines("if (flag) put(&x, &a);", "get(&b, &y);", "poll(2);");
    expect(inlays(client(body, FLAG_SETTER))).toEqual([
      "poll(2); completes put to x (line 6) or get of y (line 7)",
    ]);
  });

  test("stands at the call of a helper, with all that a completion covers", () => {
    const body = lines(
      "post(qp, WRITE, &a, &x, 0);",
      "post(qp, READ, &b, &y, IBV_SEND_SIGNALED);",
      "await(cq);",
    );
    expect(inlays(verbsClient(body), C)).toEqual([
      expect.stringMatching(
        /^await\(cq\); completes put to x \(line \d+\) and get of y \(line \d+\)$/,
      ),
    ]);
  });

  test("comes from the executions where an address is unknown", () => {
    expect(inlays(client(lines("get(&a, &row[flag]);", "poll(2);"), FLAG_SETTER))).toEqual([
      expect.stringMatching(/^poll\(2\); completes get of row\[.\] \(line 6\) or get of row\[.\]/),
    ]);
  });
});

describe("the hover", () => {
  const plain = (text, needle, options = {}) => hover(text, needle, options)!.replace(/[\\`]/g, "");

  test("on a put tells its completion from its landing", () => {
    const text = plain(
      client(lines("put(&x, &a);", "poll(2);", "get(&b, &y);", "poll(2);")),
      "put(",
    );
    expect(text).toContain("It has read a after the poll on line 7.");
    expect(text).toContain("It has landed in x after the poll on line 9.");
  });

  test("on a put says where nothing lands it", () => {
    expect(plain(client("put_value(&x, 1); poll(2);"), "put_value")).toContain(
      "never known to have landed in x",
    );
  });

  test("on a get names a fence, and a path with no poll", () => {
    const text = plain(
      client(lines("get(&a, &x);", "rfence(2);", "if (flag) poll(2);"), FLAG_SETTER),
      "get(",
    );
    expect(text).toContain(
      "landed in a after the poll on line 8, but on some path no poll completes it",
    );
    expect(text).toContain("the remote fence on line 7");
  });

  test("on a request in libibverbs is there at the helper's call", () => {
    const text = verbsClient("post(qp, READ, &a, &x, IBV_SEND_SIGNALED); await(cq);");
    expect(plain(text, "post(qp, READ", C)).toContain("It has landed in a after the poll");
  });

  test("on a put in a loop that never polls comes to an end", () => {
    expect(plain(client("for (;;) put(&x, &a);"), "put(")).toContain("never known to have read a");
  });
});
