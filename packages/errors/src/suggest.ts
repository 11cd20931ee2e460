/** Longer words are not typed by hand, and comparing them takes quadratic time. */
const MAX_WORD_LENGTH = 256;

/** How many characters must be added, dropped, changed or swapped with a neighbour to turn one word into the other. */
function editDistance(from: string, to: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: to.length + 1 }, (_, column) => column);
  const at = (row: number[], column: number): number => row[column] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= from.length; i++) {
    const row = [i];
    for (let j = 1; j <= to.length; j++) {
      const change = at(last, j - 1) + (from[i - 1] === to[j - 1] ? 0 : 1);
      const swap = from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1] ? at(beforeLast, j - 2) + 1 : change;
      row.push(Math.min(change, swap, at(last, j) + 1, at(row, j - 1) + 1));
    }
    [beforeLast, last] = [last, row];
  }
  return at(last, to.length);
}

/**
 * The candidate that a misspelt word most likely meant, if one is close. Case, `-` and `_` make no difference.
 *
 * @example suggest("startblok", ["start_block", "end_block"]); // "start_block"
 */
export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > MAX_WORD_LENGTH) return undefined;
  const fold = (text: string): string => text.toLowerCase().replace(/[-_]/g, "");
  const typed = fold(word);
  let best: string | undefined;
  let distanceToBeat = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const folded = fold(candidate);
    if (Math.abs(folded.length - typed.length) >= distanceToBeat) continue;
    const distance = editDistance(typed, folded);
    if (distance < distanceToBeat) [best, distanceToBeat] = [candidate, distance];
  }
  return best;
}
