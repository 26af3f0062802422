// Reads what a sample says about itself, in comments:
//
//   Expect: VERDICT                  the file as it stands
//   With BUG=1 K=3: VERDICT          a variant, as with `-D BUG=1 -D K=3`
//
// A verdict is `holds`, a litmus test's observation, or `CODE, CODE`. A failing one must have a
// repair, unless `(no repair)` follows. `(slow)` leaves that one line to `npm run bench`, and
// `(slow repair)` only its repair. A remark may come last, after ` -- `.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

const LINE =
  /^\s*(?:\/\/|#|;|\(\*) (?:Expect|With((?: \w+=\w+)+)): (.+?)(?: -- .*?)?\s*(?:\*\))?$/gm;
const MARK = / \((no repair|slow|slow repair)\)/g;
const OBSERVATIONS = ["never", "sometimes", "always"];

function expectationOf([, settings = "", rest]) {
  const marks = [...rest.matchAll(MARK)].map(([, mark]) => mark);
  const verdict = rest.replace(MARK, "");
  const observation = OBSERVATIONS.find((word) => word === verdict);
  return {
    defines: settings.split(" ").filter(Boolean),
    observation,
    codes: verdict === "holds" || observation ? [] : verdict.split(/,\s*/).sort(),
    hasRepair: !marks.includes("no repair"),
    isSlow: marks.includes("slow"),
    isRepairSlow: marks.includes("slow") || marks.includes("slow repair"),
  };
}

/** Every sample below the folder, with what it expects. */
export function samplesIn(folder) {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(fence|c|cc|cpp|s|asm|litmus)$/i.test(name))
    .sort()
    .map((name) => {
      const file = path.join(folder, name);
      const text = readFileSync(file, "utf8");
      const expectations = [...text.matchAll(LINE)].map(expectationOf);
      return { name, document: { path: file, text }, expectations };
    });
}
