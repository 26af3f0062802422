// Workers that share a search, and workers that are lost.
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { codesOf, FENCED, LONG_SEARCH, UNFENCED, useServer } from "./support";

const { dist, file, start } = useServer();

let copies = 0;

/** A server whose workers first run `onJob`, which is the text of a function, on each job. */
function startWith(onJob, settings = {}) {
  const from = file(`dist-${++copies}`);
  cpSync(dist, from, { recursive: true });
  const worker = path.join(from, "server-worker.js");
  const prelude = `require("node:worker_threads").parentPort.on("message", ${onJob});\n`;
  writeFileSync(worker, `"use strict";${prelude}${readFileSync(worker, "utf8")}`);
  return start({ from, settings });
}

describe("a worker that is lost gives incomplete, and the server lives on", () => {
  const HOARD = "for (const hoard = []; ; ) hoard.push(new Array(10000).fill(0.5));";
  // The error is raised only after the job has run, so its answer must not get out.
  const THROW = `require("node:worker_threads").parentPort.postMessage = () => {};
    throw new Error("torn");`;

  test.each([
    ["ends", "process.exit(1);", /its worker ended/],
    ["throws", THROW, /its worker failed \(torn\)/],
    ["runs out of memory", HOARD, /more than the 48 MB/],
    // V8 aborts the process for this, and not only the thread.
    ["runs out of memory in one step", "new Array(30_000_000).fill(0.5);", /more than the 48 MB/],
    ["is killed", 'process.kill(process.pid, "SIGKILL");', /it was ended by SIGKILL/],
  ])("one that %s", async (_, act, reason) => {
    const onJob = `(job) => { if (job.document.text.includes("doomed")) { ${act} } }`;
    const session = await startWith(onJob, { memoryMegabytes: 48 });
    const document = session.open(file("a.fence"), FENCED);
    await document.reaches("holds");

    await document.edit(`${FENCED}int doomed;\n`).reaches("incomplete");
    expect(codesOf(document)).toEqual(["incomplete"]);
    expect(document.diagnostics[0].message).toMatch(reason);
    const { claims } = await session.request("fenceline/claims", { uri: document.uri });
    expect(claims.map(({ verdict }) => verdict.state)).toEqual(["undecided"]);
    expect(
      await document.request("completion", { position: document.after("crash: ") }),
    ).toBeNull();

    await document.edit(UNFENCED).reaches("fails");
    expect(await session.stop()).toBe(0);
  });
});

test("a search does not outlive a server that is killed", async () => {
  const record = file("pid");
  const onJob = `() => require("node:fs").writeFileSync(${JSON.stringify(record)}, String(process.pid))`;
  const session = await startWith(onJob, { timeoutSeconds: 0 });
  await session.open(file("a.fence"), LONG_SEARCH).status(({ progress }) => progress);
  const pid = readFileSync(record, "utf8");
  // A process that has ended is still listed, as a zombie, until its new parent collects it.
  const isRunning = () =>
    /^[^Z]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid]).stdout.toString().trim());
  expect(isRunning()).toBe(true);
  await session.kill();
  await expect.poll(isRunning, { timeout: 30_000 }).toBe(false);
});

describe("fenceline.cores", () => {
  const threads = ["a", "b", "c"].map((name) => `//@ thread ${name}: bump();`).join("\n");
  const TEXT = LONG_SEARCH.replace(/\/\/@ thread[^]*/, `${threads}\n//@ always: x >= 2\n`)
    .replace("i < 4", "i < 3")
    .replace("int x;", "int x;\n//@ allowed: x == 2\n//@ allowed: x == 9");

  /** The first worker dawdles until another has taken a task, however fast the machine is. */
  const dawdling = (onShare = "") => `(job) => {
    if (job.kind === "share") { ${onShare} }
    if (job.kind !== "check") return;
    const exchange = Atomics.compareExchange;
    Atomics.compareExchange = (taken, run, turn, next) => {
      const found = exchange(taken, run, turn, next);
      if (found !== turn) Atomics.compareExchange = exchange;
      else Atomics.wait(taken, run, next, 50);
      return found;
    };
  }`;

  async function statusWith(cores, onJob = dawdling()) {
    const session = await startWith(onJob, { cores, timeoutSeconds: 0, hints: false });
    const document = session.open(file("a.fence"), TEXT);
    return { ...(await document.status()), document };
  }

  test("a shared search gives the verdict and the count of a lone one", async () => {
    const [alone, shared] = [await statusWith(1), await statusWith(3)];
    expect(alone.state).toBe("holds");
    expect(shared.text).toBe(alone.text);
    expect(shared.details).toEqual([...alone.details, "The search is shared between 3 cores."]);
    const published = shared.document.session.all("textDocument/publishDiagnostics");
    expect(published.flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
  });

  test("a helper that is lost with its task leaves the search incomplete", async () => {
    const onShare = "Atomics.add(job.taken, 0, 1); process.exit(1);";
    const { state, document } = await statusWith(2, dawdling(onShare));
    expect([state, codesOf(document)]).toEqual(["incomplete", ["incomplete"]]);
  });

  test("a stop ends every share", async () => {
    const session = await start({ settings: { cores: 2, timeoutSeconds: 0 } });
    const document = session.open(file("a.fence"), LONG_SEARCH);
    await document.status(({ details }) => details.some((line) => line.includes("2 cores")));
    await session.notify("fenceline/stop", { uri: document.uri });
    expect((await document.status()).state).toBe("incomplete");
  });
});
