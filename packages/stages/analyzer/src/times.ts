import { logPassageTime, overKinetics } from "@eprnet/attractors";
import type { Kinetics } from "@eprnet/dynamics";
import { type Escape, logRatesOf, type Route } from "@eprnet/paths";
import type { PassageTime } from "@eprnet/stage/kinds/analysis";

/** A half-width of ln(time) at which a measurement says nothing. */
const USELESS = 7;

/** A rough action gives no time, since 1/D multiplies its error. */
const inLimit = (log: number, { converged }: Route): PassageTime | undefined =>
  converged && Number.isFinite(log)
    ? {
        method: "asymptotic",
        value: Number.isFinite(Math.exp(log)) ? Math.exp(log) : null,
        log10: log / Math.LN10,
      }
    : undefined;

/** Each route's mean first-passage time in a chain of escapes. `labels` are the attractors' positions among those. */
export function asymptoticTimes(
  escapes: readonly Escape[],
  labels: readonly number[],
  routes: readonly Route[],
): Array<PassageTime | undefined> {
  const rates = logRatesOf(escapes, labels.length);
  return routes.map((route) => inLimit(logPassageTime(rates, labels[route.from], labels[route.to]), route));
}

/** The same from the steady state's rates. */
export function measuredTimes(
  kinetics: Kinetics,
  labels: readonly number[],
  routes: readonly Route[],
): Array<PassageTime | undefined> {
  const logs = overKinetics(kinetics, (logRates) =>
    routes.map(({ from, to }) => logPassageTime(logRates, labels[from], labels[to])),
  );
  return logs.map(({ log, spread }, at) => {
    if (spread === undefined) return inLimit(log, routes[at]);
    if (!(spread < USELESS)) return undefined;
    const [low, value, high] = [log - spread, log, log + spread].map(Math.exp);
    return {
      method: kinetics.source ?? "weighted-ensemble",
      value,
      interval: [low, high],
      log10: log / Math.LN10,
    };
  });
}
