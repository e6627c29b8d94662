import type { FixedPoint } from "@eprnet/attractors";
import { climbsTo, type Escape, escapeBy, findRoutes, orderOf, type Route } from "@eprnet/paths";
import { warningWithFix } from "@eprnet/stage";
import type { Curve, Transition } from "@eprnet/stage/kinds/analysis";
import type { Landscape } from "@eprnet/wells";
import { attractorName, saddleName } from "./describe-states.ts";
import { reversedDrift } from "./flux.ts";
import { fromActions } from "./probabilities.ts";
import { ranked, type RankedStates } from "./ranking.ts";
import type { Study } from "./study.ts";
import { asymptoticTimes, measuredTimes } from "./times.ts";

export interface Routed {
  readonly states: RankedStates;
  readonly routes: readonly Route[];
  readonly escapes: readonly Escape[];
}

export interface TransitionLimits {
  readonly maxAttractors: number;
}

/** Climbs times variables cubed, beyond which only the transitions that are reported get a rate. */
const WORK = 1e6;

/** Every transition, for its passage time alone. */
const pathlessRoutes = (count: number): Route[] =>
  Array.from({ length: count * count }, (_, at) => ({
    from: Math.floor(at / count),
    to: at % count,
    via: [],
    points: new Float64Array(),
    action: NaN,
    converged: false,
  })).filter(({ from, to }) => from !== to);

/** The most probable paths between the most probable attractors, and the states ranked again with what the actions say. */
export function withRoutes(
  study: Study,
  full: Landscape | undefined,
  given: RankedStates,
  { maxAttractors }: TransitionLimits,
): Routed {
  const { field, coefficients, shape, isSmall, warn } = study;
  const { space } = field;
  const { length } = given.attractors;
  if (Math.min(length, maxAttractors) < 2) return { states: given, routes: [], escapes: [] };
  if (length > maxAttractors) {
    warn(
      warningWithFix(
        "analysis-many-attractors",
        `Transitions are given between the ${maxAttractors} most probable of ${length} attractors.`,
        "Raise maxAttractors for more.",
      ),
    );
  }
  if (shape.singular || !isSmall)
    return { states: given, routes: pathlessRoutes(Math.min(length, maxAttractors)), escapes: [] };
  const { passes, attractors, labels, weighing } = given;
  // The rates between all of many attractors are costly, and are wanted only where nothing else weighs them.
  const count = !weighing && 2 * passes.length * space.size ** 3 <= WORK ? length : maxAttractors;
  const backward = full && reversedDrift(coefficients, space, full);
  const climbs = climbsTo(
    field,
    shape,
    attractors,
    passes.filter(({ sides }) => sides.every(({ label }) => label < count)),
    { backward },
  );
  const routes = findRoutes(field, shape, attractors.slice(0, maxAttractors), climbs);
  if (given.kinetics) return { states: given, routes, escapes: [] };

  const unclimbed = routes.filter(
    ({ from, to, via }) =>
      via.length === 0 && !climbs.some((climb) => climb.from === from && climb.to === to),
  );
  const escapes = [...climbs, ...unclimbed].map((way) => ({
    ...escapeBy(field, shape, attractors, way, study.simulator.model.noise),
    from: labels[way.from],
    to: labels[way.to],
  }));
  if (weighing || count < length || [...climbs, ...unclimbed].some(({ converged }) => !converged))
    return { states: given, routes, escapes };
  const states = ranked({ ...given, weighing: fromActions(escapes, labels) });
  const moved = (at: number): number => states.labels.indexOf(labels[at]);
  const renamed = ({ from, to, via, ...route }: Route): Route => ({
    ...route,
    from: moved(from),
    to: moved(to),
    via: via.map(moved),
  });
  return {
    states,
    escapes,
    routes:
      length > maxAttractors
        ? findRoutes(
            field,
            shape,
            states.attractors.slice(0, maxAttractors),
            climbs.map((climb) => ({ ...climb, from: moved(climb.from), to: moved(climb.to) })),
          )
        : routes.map(renamed).sort((a, b) => a.from - b.from || a.to - b.to),
  };
}

/** Describes some routes, with their passage times. `saddles` gains those that only a path revealed. */
export function transitionsOf(
  { field, shape, simulator, isSmall, warn }: Study,
  { states: { attractors: all, unstable, labels, kinetics }, routes, escapes }: Routed,
  { maxAttractors }: TransitionLimits,
): { transitions: Transition[]; saddles: FixedPoint[]; curves: Curve[] } {
  const { space } = field;
  const attractors = all.slice(0, maxAttractors);
  const saddles = [...new Set([...unstable, ...routes.flatMap(({ saddle }) => saddle ?? [])])];
  const times = kinetics ? measuredTimes(kinetics, labels, routes) : asymptoticTimes(escapes, labels, routes);
  if (shape.singular || !isSmall) {
    const timed = routes.map(({ from, to }, at): Transition => ({
      from: attractorName(from),
      to: attractorName(to),
      converged: false,
      via: [],
      order: [],
      passageTime: times[at],
    }));
    return { transitions: timed, saddles, curves: [] };
  }
  const transitions = routes.map(({ from, to, action, converged, saddle, via, points }, at): Transition => ({
    from: attractorName(from),
    to: attractorName(to),
    action,
    actionOverNoise: action / simulator.model.noise,
    converged,
    saddle: saddle && saddleName(saddles.indexOf(saddle)),
    via: via.map(attractorName),
    order: orderOf(space, points),
    passageTime: times[at],
  }));
  const rough = transitions.filter(({ converged }) => !converged).map(({ from, to }) => `${from} → ${to}`);
  const missing = attractors.length * (attractors.length - 1) - routes.length;
  if (rough.length > 0) {
    warn({
      code: "analysis-path-not-converged",
      message: `The action did not converge for ${rough.join(", ")}. The true action may be far lower, as in a very stiff model, so only measured passage times are given for these.`,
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
