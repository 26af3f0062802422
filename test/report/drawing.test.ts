import { describe, expect, test } from "vitest";
import { layOut } from "../../server/src/report/drawing/layout";
import { fates, survivalTable } from "../../server/src/report/drawing/view";
import { createService } from "../../server/src/service";
import { DEKKER, UNFENCED } from "../cli/support";

function draw(text) {
  const report = createService({}).check(
    { path: "a.fence", text },
    { drawings: true, repair: false },
  );
  return report.diagnostics.find((diagnostic) => diagnostic.drawing).drawing;
}

const textsByLane = ({ lanes, events }) =>
  Object.fromEntries(
    lanes.map(({ thread }, i) => [thread, events.filter((e) => e.lane === i).map((e) => e.text)]),
  );

const HANDOFF = `//@ model rc11
int turn, note;
//@ thread a: store(&note, 5, relaxed); fetch_add(&turn, 1, relaxed);
//@ thread b: int t = load(&turn, acquire); int n = load(&note, relaxed);
//@ forbidden: b.t == 1 && b.n == 0
`;

describe("a reordering", () => {
  test("has a lane for each thread, and the cycle in words", () => {
    const [scene] = draw(DEKKER).scenes;
    expect(textsByLane(scene)).toEqual({
      a: ["write left = 1", "read right = 0"],
      b: ["write right = 1", "read left = 0"],
    });
    expect(scene.cyclic).toBe(true);
    expect(scene.edges.map((edge) => edge.explanation)).toContain(
      "`read right = 0` (a, line 3) gets an older value, and so misses `write right = 1` (b, line 4).",
    );
  });

  test("draws an update as one event, and a read after its write", () => {
    const [scene] = draw(HANDOFF).scenes;
    expect(textsByLane(scene).a).toEqual(["write note = 5", "update turn: 0 → 1"]);
    const index = scene.events.findIndex((event) => event.text === "read turn = 1");
    const read = scene.events[index];
    expect(read).toMatchObject({ manner: "acquire", origin: "from a, line 3" });
    expect(scene.events[read.source].kind).toBe("update");
    expect(read.source).toBeLessThan(index);
  });
});

test("under RDMA, each queue pair has a lane beside its thread's CPU", () => {
  const [scene] = draw(`//@ model rdma-tso
    int here, there;
    //@ node 1: here
    //@ node 2: there
    //@ thread b on 2: put_value(&here, 1); int saw = there;
    //@ thread a on 1: put_value(&there, 2); int saw = here;`).scenes;
  expect(scene.lanes).toEqual([
    { thread: "a", node: 1 },
    { thread: "a", node: 1, queuePair: 2 },
    { thread: "b", node: 2 },
    { thread: "b", node: 2, queuePair: 1 },
  ]);
  const put = scene.events.find((event) => event.text === "write there = 2");
  expect(put).toMatchObject({ lane: 1, manner: "on node 2" });
  expect(layOut(scene, { showAll: true }).nodes.map(({ node }) => node)).toEqual([1, 2]);
});

describe("a crash", () => {
  const fatesAt = (scene, point) =>
    Object.fromEntries(
      [...fates(scene, point)]
        .filter(([, fate]) => fate !== "too late")
        .map(([i, fate]) => [scene.events[i].text, fate]),
    );

  test("sets what persisted beside what was lost", () => {
    const [scene] = draw(UNFENCED).scenes;
    expect(fatesAt(scene, scene.crash.point)).toEqual({
      "write payload = 7": "lost",
      "clwb payload": "unfinished",
      "write valid = 1": "persisted",
    });
    expect(survivalTable(scene, scene.crash, { showAll: true }).rows).toMatchObject([
      { name: "payload", persisted: "0 (initial)", lost: "7 (line 6)", possible: "0 or 7" },
      { name: "valid", persisted: "1 (line 8)", lost: "", possible: "0 or 1" },
    ]);
  });

  test("can be moved, and a write is durable once its flush has been waited for", () => {
    const [scene] = draw(`//@ model px86
      int a, b, c;
      //@ thread t: a = 1; clwb(&a); sfence(); b = 1; c = 1;
      //@ after crash: c ==> a && b`).scenes;
    const after = (text) =>
      scene.crash.timeline.findIndex((i) => scene.events[i].text === text) + 1;
    expect(fatesAt(scene, 0)).toEqual({});
    expect(fatesAt(scene, after("write a = 1"))).toEqual({ "write a = 1": "may be lost" });
    expect(fatesAt(scene, after("write b = 1"))).toEqual({
      "write a = 1": "durable",
      "write b = 1": "may be lost",
    });
  });

  test("is followed by the recovery's run", () => {
    const text = UNFENCED.replace(
      /\/\/@ after.*/,
      "//@ recovery: if (valid) assert(payload == 7);",
    );
    const [, recovery] = draw(text).scenes;
    expect(recovery.events).toMatchObject([
      { text: "read valid = 1", origin: "left by the crash" },
      { text: "read payload = 0", origin: "left by the crash" },
    ]);
  });
});

test("a long execution opens on a few events, and no two cards overlap", () => {
  const busy = "for (int i = 0; i < 600; i++) scratch = i; left = 1;";
  const [scene] = draw(`int scratch;\n${DEKKER.replace("left = 1;", busy)}`).scenes;
  expect(layOut(scene, { showAll: false }).cards.size).toBeLessThan(10);
  const cards = [...layOut(scene, { showAll: true }).cards.values()];
  expect(cards).toHaveLength(604);
  const overlaps = (a, b) =>
    a !== b &&
    a.x < b.x + b.width &&
    b.x < a.x + a.width &&
    a.y < b.y + b.height &&
    b.y < a.y + a.height;
  expect(cards.filter((a) => cards.some((b) => overlaps(a, b)))).toEqual([]);
});
