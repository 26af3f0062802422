import { findings } from "../c/support";

const HEADERS =
  "array atomic cassert condition_variable iostream memory mutex optional shared_mutex thread vector";

/** The program on a line of its own, after the usual headers. */
export const withHeaders = (code) =>
  [...HEADERS.split(" ").map((name) => `#include <${name}>`), code].join("\n");

export const faultsIn = (code, options = {}) =>
  findings(withHeaders(code), { path: "test.cpp", ...options });

export const codesIn = (code, options = {}) =>
  [...new Set(faultsIn(code, options).map((fault) => fault.code))].sort();
