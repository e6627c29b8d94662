import type { LimitSet } from "@eprnet/attractors";
import type { Route } from "../paths/routes.ts";

/** ln(eᵃ + eᵇ) */
function logSum(a: number, b: number): number {
  const most = Math.max(a, b);
  return most === -Infinity ? most : most + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/**
 * ln of the rate of a direct transition, by Eyring and Kramers: λ/(2π)·√(det Jₐ / |det Jₛ|)·e^(−S/D), with λ
 * the saddle's unstable eigenvalue. The factor in front is exact as D → 0 for F = −(I + A)∇U with
 * constant A. Without a point and a saddle, the attractor's own frequency stands in for it.
 */
function logRate(
  { action, saddle }: Route,
  { fixed, period }: LimitSet,
  rate: number,
  noise: number,
): number {
  const front =
    saddle && fixed && !fixed.neutral
      ? Math.log(saddle.growth / (2 * Math.PI)) + (fixed.logDeterminant - saddle.logDeterminant) / 2
      : Math.log(period ? 1 / period : rate / (2 * Math.PI));
  return front - action / noise;
}

/**
 * ln of the mean first-passage time of each route, for a chain that jumps between attractors at the rates
 * of the direct routes. States are eliminated one by one, in logarithms and with no subtraction, because
 * the rates may differ by hundreds of orders of magnitude.
 */
export function logPassageTimes(
  routes: readonly Route[],
  attractors: readonly LimitSet[],
  typicalRate: number,
  noise: number,
): number[] {
  return routes.map(({ from, to }) => {
    const rates = attractors.map(() => attractors.map(() => -Infinity));
    for (const route of routes.filter(({ via }) => via.length === 0))
      rates[route.from][route.to] = logRate(route, attractors[route.from], typicalRate, noise);
    const waits = attractors.map(() => 0);
    let left = [...attractors.keys()];
    for (const gone of left.filter((state) => state !== from && state !== to)) {
      left = left.filter((state) => state !== gone);
      const leaving = left.map((state) => rates[gone][state]).reduce(logSum);
      for (const state of left.filter((other) => rates[other][gone] > -Infinity)) {
        const share = rates[state][gone] - leaving;
        waits[state] = logSum(waits[state], share + waits[gone]);
        for (const next of left) rates[state][next] = logSum(rates[state][next], share + rates[gone][next]);
      }
    }
    return waits[from] - rates[from][to];
  });
}
