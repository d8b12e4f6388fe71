/** Formats a count with its noun, such as "1 pattern" or "2 patterns". */
export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count} ${count === 1 ? noun : plural}`;
