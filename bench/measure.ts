import { run } from "../scripts/support/process.ts";

export const upTo = (count, make) => Array.from({ length: count }, (_, n) => make(n));

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** One whole process under GNU time. CPU includes its children, and memory is that of the largest process. */
export async function measure([command, ...args], options) {
  const started = performance.now();
  const { code, output } = await run("/usr/bin/time", ["-f", "\n%U %S %M", command, ...args], options);
  const ms = performance.now() - started;
  if (code !== 0) throw new Error(`${command} ${args.slice(0, 6).join(" ")} failed: ${output.slice(-2000)}`);
  const [user, system, kilobytes] = output
    .match(/^[\d.]+ [\d.]+ \d+$/gm)
    .at(-1)
    .split(" ")
    .map(Number);
  return { ms, cpu: user + system, mb: kilobytes / 1024 };
}

/** Takes turns, so that a busy moment hits every contender alike. Gives the medians. */
export async function sideBySide(rounds, contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, contender] of Object.entries(contenders)) samples[name].push(await contender(round));
  }
  const medians = (runs) =>
    Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));
  return Object.fromEntries(Object.entries(samples).map(([name, runs]) => [name, medians(runs)]));
}

export function table(title, results) {
  const rounded = (row) =>
    Object.fromEntries(Object.entries(row).map(([key, value]) => [key, Number(value.toFixed(value < 30 ? 2 : 0))]));
  console.log(`\n${title}`);
  console.table(Object.fromEntries(Object.entries(results).map(([name, row]) => [name, rounded(row)])));
}

export function target(what, value, { atLeast = -Infinity, atMost = Infinity }) {
  const goal = atMost === Infinity ? `at least ${atLeast}` : `at most ${atMost}`;
  const isMet = value >= atLeast && value <= atMost;
  console.log(`${isMet ? "met   " : "MISSED"} ${what}: ${value.toFixed(2)} (${goal})`);
  if (!isMet) process.exitCode = 1;
}
