/** The number of insertions, deletions, changes and swaps between two words. */
function distance(a: string, b: string): number {
  let [older, previous]: [number[], number[]] = [
    [],
    Array.from({ length: b.length + 1 }, (_, at) => at),
  ];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap =
        a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (older[j - 2] ?? Infinity) + 1 : Infinity;
      const change = (previous[j - 1] ?? 0) + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min((previous[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, change, swap));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] ?? 0;
}

/** A hint that names the known word that was probably meant, if one is near enough. */
export function didYouMean(given: string, known: readonly string[]): string | undefined {
  const word = given.slice(0, 64);
  const [best] = known
    .map((name) => ({
      name,
      cost: word.length > 2 && name.startsWith(word) ? 0 : distance(word, name),
    }))
    .filter(({ cost }) => cost <= Math.min(2, Math.floor(word.length / 3)))
    .sort((a, b) => a.cost - b.cost);
  return best && `did you mean "${best.name}"?`;
}
