import type { LimitSet, VectorField } from "@eprnet/attractors";
import type { PassageTime } from "@eprnet/stage/kinds/analysis";
import type { NoiseShape } from "../noise-shape.ts";
import type { Route } from "../paths/routes.ts";
import type { Simulator } from "../simulator.ts";
import { type Arrival, arrivalAt, startsOn } from "./arrival.ts";
import { logPassageTimes } from "./asymptotic.ts";
import { simulatePassages } from "./simulated.ts";

/** A simulation is tried when the asymptotic estimate promises this many arrivals. */
const PROMISED_ARRIVALS = 10;

/** The mean first-passage time of each route: simulated where `work` steps suffice, and otherwise asymptotic. */
export function passageTimes(
  field: VectorField,
  shape: NoiseShape,
  simulator: Simulator,
  attractors: readonly LimitSet[],
  routes: readonly Route[],
  work: number,
): (PassageTime | undefined)[] {
  const logs = logPassageTimes(routes, attractors, field.rate, simulator.model.noise);
  const times = logs.map((log, at): PassageTime | undefined => {
    // An error in the action is multiplied by 1/D in an exponent, so a rough one gives no estimate at all.
    if (!routes[at].converged) return undefined;
    const value = Math.exp(log);
    return { method: "asymptotic", value: Number.isFinite(value) ? value : null, log10: log / Math.LN10 };
  });
  const within = (steps: number): number[] =>
    [...routes.keys()].filter(
      (at) => !routes[at].converged || Math.exp(logs[at]) * PROMISED_ARRIVALS < steps * simulator.timeStep,
    );
  const sources = new Set(within(work).map((at) => routes[at].from));
  const share = work / sources.size;
  const arrivals: Arrival[] = [];
  for (const source of sources) {
    const chosen = within(share).filter((at) => routes[at].from === source);
    const targets = chosen.map((at) => {
      const { to } = routes[at];
      const others = attractors.filter((_, other) => other !== to);
      return (arrivals[to] ??= arrivalAt(simulator, shape, attractors[to], others, field.rate));
    });
    const expected = Math.exp(Math.min(...chosen.map((at) => logs[at])));
    const starts = startsOn(attractors[source], field.space.size);
    simulatePassages(simulator, starts, targets, expected, share).forEach((time, at) => {
      if (time) times[chosen[at]] = time;
    });
  }
  return times;
}
