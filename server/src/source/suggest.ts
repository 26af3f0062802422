import { distance } from "fastest-levenshtein";

const sortedLetters = (word: string): string => [...word].sort().join("");

/** The candidate that `word` is most likely a slip for, if any is close. Case is ignored. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let limit = Math.max(1, Math.floor(typed.length / 3));
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    if (Math.abs(typed.length - known.length) > limit) continue;
    let cost = distance(typed, known);
    // Two swapped letters are one slip.
    if (cost === 2 && sortedLetters(typed) === sortedLetters(known)) cost = 1;
    if (cost > limit) continue;
    best = candidate;
    limit = cost - 1;
  }
  return best;
}

/** The tail of a message about an unknown `word`: a suggestion, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const match = closest(word, candidates);
  return match === undefined ? "" : `; did you mean \`${match}\`?`;
}
