import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { percentile, samples, startServer } from "../support.mjs";

const EDITS = 20;
/** The debounce would leave at least this much quiet before each check. */
const QUIET_MS = 150;

export const title = `edit to diagnostics in the real server; ${EDITS} edits of each small sample`;

/** Each edit adds a variable: one to comments or white space alone may repeat no search. */
function edited(name, text, round) {
  if (name.endsWith(".litmus")) return text.replace(/\}/, `spare${round}=0; }`);
  if (/\.(s|asm)$/i.test(name)) return `${text}\n.data\nspare${round}: .long 0\n`;
  return `${text}\nint spare${round};\n`;
}

async function timeEdit(document, text) {
  const start = performance.now();
  document.edit(text);
  const { state } = await document.status((status) => status.state !== "checking");
  const verdict = performance.now() - start;
  if (state !== "holds" && state !== "fails" && state !== "answered") {
    throw new Error(`${document.uri} is ${state}`);
  }
  await document.status();
  return { verdict, repair: performance.now() - start };
}

export async function* measure() {
  const session = await startServer();
  const edits = [];
  const names = readdirSync(samples).filter((name) => /\.(fence|c|s|litmus)$/.test(name));
  for (const name of names) {
    const text = readFileSync(path.join(samples, name), "utf8");
    const document = session.open(path.join(samples, name), text);
    await document.status();
    for (let round = 0; round < EDITS; round++) {
      await pause(QUIET_MS);
      edits.push(await timeEdit(document, edited(name, text, round)));
    }
    await document.notify("didClose");
  }
  await session.stop();

  const verdicts = edits.map((edit) => edit.verdict);
  const repairs = edits.map((edit) => edit.repair);
  const unit = "ms";
  yield { label: "diagnostics, median", value: percentile(verdicts, 50), unit };
  yield {
    label: "diagnostics, 95th percentile",
    value: percentile(verdicts, 95),
    unit,
    atMost: 50,
  };
  yield {
    label: "with the verified repair, 95th percentile",
    value: percentile(repairs, 95),
    unit,
  };
}
