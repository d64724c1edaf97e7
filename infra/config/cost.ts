// A stack's monthly cost, and whether it is the whole of it.

export interface CostItem {
  what: string;
  usdPerMonth: number;
  /** Only on a charge that ends while the stack's server is stopped. */
  usdPerHour?: number;
  /** Config causes this charge, and its amount is not known here. `usdPerMonth` is then 0. */
  unpriced?: true;
}

export interface Estimate {
  cost: CostItem[];
  usdPerMonth: number;
  /** The total lacks an unpriced item. */
  costIncomplete: boolean;
  /** For a stack whose server can be stopped: what each running hour adds to `usdPerMonthStopped`. */
  usdPerHour?: number;
  usdPerMonthStopped?: number;
}

const cents = (usd: number): number => Math.round(usd * 100) / 100;
const sum = (amounts: number[]): number => amounts.reduce((total, amount) => total + amount, 0);
const dollars = (usd: number): string => `$${usd.toFixed(2)}`;

export const unpriced = (what: string): CostItem => ({ what, usdPerMonth: 0, unpriced: true });

export function estimate(items: CostItem[]): Estimate {
  // Rounded first, so that the lines shown add up to the total.
  const cost = items.map((item) => ({ ...item, usdPerMonth: cents(item.usdPerMonth) }));
  const hourly = cost.flatMap(({ usdPerHour }) => usdPerHour ?? []);
  const monthly = (some: CostItem[]): number => cents(sum(some.map((item) => item.usdPerMonth)));
  return {
    cost,
    usdPerMonth: monthly(cost),
    costIncomplete: cost.some((item) => item.unpriced),
    ...(hourly.length > 0 && {
      usdPerHour: Number(sum(hourly).toFixed(4)),
      usdPerMonthStopped: monthly(cost.filter((item) => item.usdPerHour === undefined)),
    }),
  };
}

type Total = Pick<Estimate, "usdPerMonth" | "costIncomplete">;

export const totalOf = (stacks: Total[]): Total => ({
  usdPerMonth: cents(sum(stacks.map(({ usdPerMonth }) => usdPerMonth))),
  costIncomplete: stacks.some(({ costIncomplete }) => costIncomplete),
});

export function formatTotal(stacks: Total[]): string {
  const { usdPerMonth, costIncomplete } = totalOf(stacks);
  return `about ${dollars(usdPerMonth)} a month${costIncomplete ? " (incomplete)" : ""}`;
}

export function formatEstimate({
  cost,
  usdPerMonth,
  costIncomplete,
  usdPerHour,
  usdPerMonthStopped = 0,
}: Estimate): string[] {
  const hour = [
    ...(usdPerHour ? [`$${usdPerHour.toFixed(4)}`] : []),
    ...(costIncomplete ? ['what is marked "?"'] : []),
  ];
  const stoppable = `  That is a month running. A month stopped costs ${dollars(usdPerMonthStopped)}, and each hour of running adds ${hour.join(" and ")}.`;
  return [
    costIncomplete
      ? `  Incomplete: about ${dollars(usdPerMonth)} a month, plus what is marked "?":`
      : `  About ${dollars(usdPerMonth)} a month:`,
    ...cost.map((item) => `${(item.unpriced ? "?" : dollars(item.usdPerMonth)).padStart(10)}  ${item.what}`),
    ...(usdPerHour === undefined ? [] : [stoppable]),
  ];
}
