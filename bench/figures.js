export const median = (values) => values.toSorted((first, second) => first - second)[values.length >> 1];
export const whole = (value) => Math.round(value).toLocaleString("en");

/** The median of each round's own ratio, which cancels the machine's drift, and the lowest and highest. */
export function ratio(ours, theirs) {
  const ratios = ours.map((value, round) => value / theirs[round]);
  return `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)}–${Math.max(...ratios).toFixed(2)})`;
}

export const rotated = (items, steps) => items.map((_, at) => items[(at + steps) % items.length]);

/** Runs each trial once a round, starting with a different one each time. Gives each one's results, by round. */
export async function interleave(rounds, trials) {
  const entries = Object.entries(trials);
  const results = Object.fromEntries(entries.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, trial] of rotated(entries, round)) results[name].push(await trial());
  }
  return results;
}

export function printTable(title, head, rows) {
  const lines = [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`\n${title}\n\n${lines.join("\n")}`);
}
