// `npm run bench` runs every file in measurements/. Arguments that name some of them choose those;
// any other argument is a folder of further programs, for the measurements that take them.
import { existsSync, readdirSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import path from "node:path";
import { main, SetupError } from "../scripts/lib/run.mjs";
import { installAndBuild } from "../scripts/lib/setup.mjs";

const NAMES = readdirSync(new URL("measurements", import.meta.url))
  .map((file) => path.basename(file, ".mjs"))
  .sort();

/** A row is `{ label, value, unit }`, with its target in `atMost` or `atLeast` if it has one. */
function print({ label, value, unit, atMost, atLeast }) {
  const shown = value >= 100 ? value.toFixed(0) : value.toPrecision(3);
  const verdict = (bound, isMet) => `${bound} ${unit}: ${isMet ? "met" : "MISSED"}`;
  let target = "";
  if (atMost !== undefined) target = verdict(`at most ${atMost}`, value <= atMost);
  if (atLeast !== undefined) target = verdict(`at least ${atLeast}`, value >= atLeast);
  console.log(`  ${label.padEnd(56)} ${shown.padStart(8)} ${unit.padEnd(6)} ${target}`.trimEnd());
}

function folderAt(argument) {
  const folder = path.resolve(process.env.INIT_CWD ?? ".", argument);
  if (existsSync(folder)) return folder;
  throw new SetupError(`${argument} is neither a folder nor one of: ${NAMES.join(", ")}.`);
}

await main(async () => {
  const args = process.argv.slice(2);
  const chosen = args.filter((argument) => NAMES.includes(argument));
  const folders = args.filter((argument) => !NAMES.includes(argument)).map(folderAt);
  installAndBuild();
  const machine = `${cpus().length} × ${cpus()[0]?.model}`;
  console.log(`Node ${process.version} on ${machine}, at a load of ${loadavg()[0].toFixed(1)}`);
  for (const name of chosen.length > 0 ? chosen : NAMES) {
    const { title, measure } = await import(`./measurements/${name}.mjs`);
    console.log(`\n${name}: ${title}`);
    for await (const row of measure({ folders })) print(row);
  }
  return 0;
});
