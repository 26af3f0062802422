import { writeFileSync } from "node:fs";
import path from "node:path";
import { OVERSIZE } from "../../test/support/oversize.mjs";
import { command, inTemporaryFolder, usageOf } from "../support.mjs";

export const title = "input past each limit, until it is refused; CPU time and peak memory";

export function* measure() {
  for (const [what, make] of OVERSIZE) {
    const { seconds, megabytes } = inTemporaryFolder((folder) => {
      const files = Object.entries(make());
      for (const [name, text] of files) writeFileSync(path.join(folder, name), text);
      return usageOf([command, "check", "--jobs", "1", path.join(folder, files[0][0])], [2, 3]);
    });
    yield { label: what, value: seconds, unit: "s", atMost: 2 };
    yield { label: "", value: megabytes, unit: "MB", atMost: 512 };
  }
}
