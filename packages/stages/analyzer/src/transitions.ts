import type { FixedPoint } from "@eprnet/attractors";
import type { Curve, Transition } from "@eprnet/stage/kinds/analysis";
import type { Landscape } from "@eprnet/wells";
import { attractorName, saddleName } from "./describe-states.ts";
import { reversedDrift } from "./flux.ts";
import { findRoutes, orderOf } from "./paths/routes.ts";
import type { RankedStates } from "./ranking.ts";
import { connectionsOf } from "./saddles.ts";
import { attempt, type Study } from "./study.ts";
import { passageTimes } from "./times/passage-times.ts";

export interface TransitionLimits {
  readonly maxAttractors: number;
  readonly passageSteps: number;
}

/** The transitions between the most probable attractors. `saddles` gains those that only a path revealed. */
export function transitionsOf(
  { field, coefficients, shape, simulator, warn }: Study,
  full: Landscape | undefined,
  states: RankedStates,
  { maxAttractors, passageSteps }: TransitionLimits,
): { transitions: Transition[]; saddles: FixedPoint[]; curves: Curve[] } {
  const { space } = field;
  const { attractors: all, unstable } = states;
  const attractors = all.slice(0, maxAttractors);
  if (attractors.length < 2) return { transitions: [], saddles: [...unstable], curves: [] };
  if (all.length > maxAttractors) {
    warn({
      code: "analysis-many-attractors",
      message: `Transitions are given between the ${maxAttractors} most probable of ${all.length} attractors. Raise maxAttractors for more.`,
    });
  }
  const backward = full && reversedDrift(coefficients, space, full);
  const routes = findRoutes(
    field,
    shape,
    attractors,
    unstable,
    connectionsOf(space, states, unstable),
    backward,
  );
  const saddles = [...new Set([...unstable, ...routes.flatMap(({ saddle }) => saddle ?? [])])];
  const times = attempt("the passage times", warn, () =>
    passageTimes(
      field,
      shape,
      simulator,
      attractors,
      routes,
      passageSteps / (simulator.ensemble.cost * Math.max(1, space.size / 16)),
    ),
  );
  const transitions = routes.map(({ from, to, action, converged, saddle, via, points }, at): Transition => ({
    from: attractorName(from),
    to: attractorName(to),
    action,
    actionOverNoise: action / simulator.model.noise,
    converged,
    saddle: saddle && saddleName(saddles.indexOf(saddle)),
    via: via.map(attractorName),
    order: orderOf(space, points),
    passageTime: times?.[at],
  }));
  const rough = transitions.filter(({ converged }) => !converged).map(({ from, to }) => `${from} → ${to}`);
  const missing = attractors.length * (attractors.length - 1) - routes.length;
  if (rough.length > 0) {
    warn({
      code: "analysis-path-not-converged",
      message: `The action did not converge for ${rough.join(", ")}. The true action may be far lower, as in a very stiff model, so only simulated passage times are given for these. Raise passageSteps if one is missing.`,
    });
  }
  if (missing > 0) {
    warn({
      code: "analysis-path-missing",
      message: `No path was found for ${missing} of the transitions, because the drift is not defined between their attractors. Add walls that keep the variables where it is.`,
    });
  }
  const curves = routes.map(({ from, to, points }): Curve => ({
    role: "path",
    names: [from, to].map(attractorName),
    variables: space.names,
    points: space.toModel(points),
  }));
  return { transitions, saddles, curves };
}
