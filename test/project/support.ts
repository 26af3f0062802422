import { createService } from "../../server/src/service";

/** A service over `files`, whose values may be JSON. Changes to `files` show at once. */
export function serviceOver(files, host = {}) {
  const readFile = (path) => {
    const content = files[path];
    return typeof content === "object" ? JSON.stringify(content, null, 2) : content;
  };
  return createService({ readFile, ...host });
}

export const settingsOf = (files, path, settings = {}, host = {}) =>
  serviceOver(files, host).settingsFor({ path, text: "" }, settings);

export const reportOf = (files, path, settings = {}, host = {}) =>
  serviceOver(files, host).check({ path, text: files[path] }, { repair: false, ...settings });

export const messagesOf = (files, path, settings = {}, host = {}) =>
  reportOf(files, path, settings, host).diagnostics.map(
    ({ code, message }) => `${code}: ${message}`,
  );

export const asserting = (condition, prelude = "") =>
  `#include <assert.h>\n${prelude}\nint main(void) { assert(${condition}); }\n`;

export const entry = (file, flags, directory = "/p/build") => ({
  directory,
  file,
  command: `cc ${flags} -c ${file}`,
});
