// A chain that jumps between attractors. Its rates may differ by hundreds of orders of magnitude, so states are
// eliminated one by one in logarithms and with no subtraction (Grassmann, Taksar and Heyman).
import type { Kinetics } from "@eprnet/dynamics";
import { deviation, mean } from "@eprnet/kernels";

/** ln of the rate from i to j; −∞ where there is none. The diagonal is ignored. */
type LogRates = ReadonlyArray<readonly number[]>;

/** ln(eᵃ + eᵇ) */
function logSum(a: number, b: number): number {
  const most = Math.max(a, b);
  return most === -Infinity ? most : most + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** Reroutes every jump into one state to where that state leads. Returns ln of its rate of leaving. */
function eliminate(rates: number[][], gone: number, left: readonly number[], waits?: number[]): number {
  const leaving = left.reduce((total, state) => logSum(total, rates[gone][state]), -Infinity);
  for (const state of left.filter((other) => rates[other][gone] > -Infinity)) {
    const share = rates[state][gone] - leaving;
    if (waits) waits[state] = logSum(waits[state], share + waits[gone]);
    for (const next of left) rates[state][next] = logSum(rates[state][next], share + rates[gone][next]);
  }
  return leaving;
}

/** ln of each state's probability. They are NaN unless every state can reach every other. */
export function logStationary(given: LogRates): number[] {
  const rates = given.map((row) => [...row]);
  const states = [...rates.keys()];
  const leaving = states
    .toReversed()
    .map((gone) => eliminate(rates, gone, states.slice(0, gone)))
    .reverse();
  const logs = [0];
  for (const state of states.slice(1))
    logs.push(
      logs.reduce((total, log, from) => logSum(total, log + rates[from][state]), -Infinity) - leaving[state],
    );
  const total = logs.reduce(logSum);
  return logs.map((log) => (logs.every(Number.isFinite) ? log - total : NaN));
}

/** ln of the mean time from one state to the first visit of another. */
export function logPassageTime(given: LogRates, from: number, to: number): number {
  const rates = given.map((row) => [...row]);
  const waits = rates.map(() => 0);
  let left = [...rates.keys()];
  for (const gone of left.filter((state) => state !== from && state !== to)) {
    left = left.filter((state) => state !== gone);
    eliminate(rates, gone, left, waits);
  }
  return waits[from] - rates[from][to];
}

/**
 * Some logarithms from the mean rates of independent replicas, with standard errors. The jackknife's error cannot
 * pass 1 when a single lucky replica carries the mean, so the replicas' own scatter counts too, and with it the
 * bias that the mean of so skewed a quantity then has.
 */
export function overReplicas(
  replicas: ReadonlyArray<readonly number[]>,
  logsOf: (rates: LogRates) => number[],
): Array<{ log: number; error: number }> {
  const count = Math.round(Math.sqrt(replicas[0].length));
  const states = Array.from({ length: count }, (_, state) => state);
  const from = (some: typeof replicas): number[] =>
    logsOf(states.map((i) => states.map((j) => Math.log(mean(some.map((rates) => rates[i * count + j]))))));
  const leftOut = replicas.map((_, out) => from(replicas.toSpliced(out, 1)));
  const alone = replicas.map((rates) => from([rates]));
  const { length } = replicas;
  return from(replicas).map((log, at) => {
    const jackknife = (deviation(leftOut.map((logs) => logs[at])) * (length - 1)) / Math.sqrt(length);
    const known = alone.map((logs) => logs[at]).filter(Number.isFinite);
    const scatter = known.length > length / 2 ? deviation(known) : Infinity;
    const error = Math.hypot(Math.max(jackknife, scatter / Math.sqrt(length)), scatter ** 2 / (2 * length));
    return { log, error: Number.isNaN(error) ? Infinity : error };
  });
}

/** Student's t for 95% with the weighted ensemble's eight replicas, whose halves need not be independent. */
const FEW_REPLICAS = 2.36;

/** A logarithm rests on some rates if it moves by this share of a change in theirs. */
const RESTS = 0.02;

/**
 * Some logarithms from a model's rates, each with its standard error and half the width of its 95% interval. One that
 * rests on a rate which was not measured has no interval.
 */
export function overKinetics(
  { rates, control, unmeasured = [] }: Pick<Kinetics, "rates" | "control" | "unmeasured">,
  logsOf: (rates: LogRates) => number[],
): Array<{ log: number; error: number; spread?: number }> {
  const own = overReplicas(rates, logsOf);
  const count = Math.sqrt(rates[0].length);
  const shifted = unmeasured.map((label) =>
    overReplicas(
      rates.map((each) => each.map((rate, at) => (Math.floor(at / count) === label ? Math.E * rate : rate))),
      logsOf,
    ),
  );
  if (!control)
    return own.map((each, at) =>
      shifted.some((logs) => Math.abs(logs[at].log - each.log) > RESTS)
        ? each
        : { ...each, spread: FEW_REPLICAS * each.error },
    );
  // Where the flow crosses the mesh the order is only 1, so two thirds of the coarser mesh's error are left.
  return overReplicas(control, logsOf).map((rough, at) => {
    const change = Math.abs(own[at].log - rough.log);
    return { log: own[at].log, error: change, spread: 2 * change };
  });
}

/** Some rates with the probabilities that follow, if every attractor can be reached from every other. */
export function kineticsOf(
  attractors: Kinetics["attractors"],
  given: Omit<Kinetics, "attractors" | "probabilities">,
): Kinetics | undefined {
  const logs = overKinetics(given, logStationary);
  const probabilities = logs.map(({ log, error }) => ({
    value: Math.exp(log),
    logError: Math.min(error, 1e3),
  }));
  return logs.every(({ log }) => Number.isFinite(log)) ? { ...given, attractors, probabilities } : undefined;
}
