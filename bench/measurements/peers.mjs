// Fenceline beside herd7 and GenMC: run here if they are on the PATH, else as recorded with the cases.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { command, percentile, programs, wallSeconds } from "../support.mjs";

const ROUNDS = 3;
/** A folder with more tests than this is timed as one command. */
const FEW_FILES = 50;

export const title = `whole processes on one core; ours is the median of ${ROUNDS}`;

const PEERS = {
  ".litmus": {
    name: "herd7",
    atLeast: 20,
    // herd7's default for C is another model.
    args: (file) => [
      ...(/^C\b/.test(readFileSync(file, "utf8")) ? ["-model", "rc11.cat"] : []),
      file,
    ],
  },
  ".c": { name: "genmc", atLeast: 4, args: (file) => ["-rc11", file] },
};

const isOnPath = (name) => !spawnSync(name, ["--version"], { stdio: "ignore" }).error;

function casesIn(folder) {
  const list = path.join(folder, "expected.json");
  const recorded = existsSync(list) ? JSON.parse(readFileSync(list, "utf8")) : {};
  const names = readdirSync(folder).filter((name) => path.extname(name) in PEERS);
  return names.map((name) => {
    const peer = PEERS[path.extname(name)];
    return {
      file: path.join(folder, name),
      peer,
      recorded: recorded[name]?.[`${peer.name}Seconds`],
    };
  });
}

function ourSeconds(args) {
  const once = () => wallSeconds(process.execPath, [command, "check", ...args], [0, 1]);
  return percentile(Array.from({ length: ROUNDS }, once), 50);
}

function* compareEach(folder, cases, peer) {
  const isHere = isOnPath(peer.name);
  const ratios = [];
  for (const { file, recorded } of cases) {
    const theirs = isHere ? wallSeconds(peer.name, peer.args(file)) : recorded;
    const ours = ourSeconds(["--jobs", "1", file]);
    const name = path.basename(file);
    if (theirs === undefined) {
      yield { label: `${name}, with no peer`, value: ours, unit: "s" };
      continue;
    }
    ratios.push(theirs / ours);
    const label = `${name}: ${ours.toFixed(2)} s to ${theirs.toFixed(1)} s`;
    yield { label, value: theirs / ours, unit: "times", atLeast: 1 };
  }
  if (ratios.length === 0) return;
  const value = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const against = `${peer.name} ${isHere ? "run here" : "as recorded"}`;
  const label = `${path.basename(folder)}, geometric mean, ${against}`;
  yield { label, value, unit: "times", atLeast: peer.atLeast };
}

/** One herd7 process skips a test whose name it has seen, so each gets its own, less start-up. */
function herdSeconds(file) {
  const { stdout } = spawnSync("herd7", PEERS[".litmus"].args(file), { encoding: "utf8" });
  return Number(/^Time \S+ (\S+)/m.exec(stdout)?.[1] ?? 0);
}

function compareTogether(suites) {
  const isHere = isOnPath("herd7");
  const cases = suites.flatMap((suite) => suite.cases);
  const times = cases.map(({ file, recorded }) => (isHere ? herdSeconds(file) : (recorded ?? 0)));
  const theirs = times.reduce((a, b) => a + b, 0);
  const ours = ourSeconds(suites.map(({ folder }) => folder));
  const against = `${theirs.toFixed(0)} s ${isHere ? "here" : "as recorded"}`;
  const label = `${cases.length} tests, all cores: ${ours.toFixed(2)} s to herd7's ${against}`;
  return { label, value: theirs / ours, unit: "times", atLeast: 20 };
}

export function* measure({ folders }) {
  const suites = [programs, ...folders].map((folder) => ({ folder, cases: casesIn(folder) }));
  for (const { folder, cases } of suites.filter((suite) => suite.cases.length <= FEW_FILES)) {
    for (const peer of Object.values(PEERS)) {
      const own = cases.filter((each) => each.peer === peer);
      yield* compareEach(folder, own, peer);
    }
  }
  const large = suites.filter(({ cases }) => cases.length > FEW_FILES);
  if (large.length > 0) yield compareTogether(large);
}
