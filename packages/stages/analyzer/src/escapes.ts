import { inducedGain, type Route } from "@eprnet/paths";
import type { RankedStates } from "./ranking.ts";
import { connectionsOf } from "./saddles.ts";
import type { Study } from "./study.ts";
import { type Escape, escapeOver, roughEscape } from "./times/asymptotic.ts";

/** Climbs times variables cubed, beyond which only the transitions that are reported get a rate. */
const WORK = 1e6;

/** The rates of direct transitions as D → 0. Attractors go by their `labels`, which no ranking changes. */
export interface Escapes {
  readonly escapes: ReadonlyArray<Escape & { readonly action: number }>;
  /** Every two attractors that a saddle lies between. */
  readonly pairs: ReadonlyArray<readonly number[]>;
}

/** The rate over each saddle, from both sides: among all the attractors if `wanted`, and else among the first `reported`. */
export function climbsOf(
  { field, shape, simulator }: Study,
  states: RankedStates,
  reported: number,
  wanted: boolean,
): Escapes {
  const { attractors, unstable, labels } = states;
  const connections = connectionsOf(field.space, states, unstable);
  const pairs = connections.filter((pair) => pair.length === 2);
  const count = wanted && 2 * pairs.length * field.space.size ** 3 <= WORK ? attractors.length : reported;
  // A straight climb could go the wrong way round an angle.
  const escapes = unstable.flatMap((saddle, at) =>
    !field.turns && connections[at].length === 2 && connections[at][1] < count
      ? [connections[at], connections[at].toReversed()].flatMap(([from, to]) => {
          const { fixed } = attractors[from];
          const escape =
            fixed && !fixed.neutral && escapeOver(field, shape, fixed, saddle, simulator.model.noise);
          return escape ? [{ ...escape, from: labels[from], to: labels[to] }] : [];
        })
      : [],
  );
  return { escapes, pairs: pairs.map((pair) => pair.map((at) => labels[at])) };
}

/** Adds a rough rate for each direct route that is cheaper than every climb, and so leaves by another way. */
export function withRoughEscapes(
  { field, shape, simulator }: Study,
  { attractors, labels }: RankedStates,
  { escapes, pairs }: Escapes,
  routes: readonly Route[],
): Escapes {
  const rough = routes.flatMap((route) => {
    const [from, to, { action }] = [labels[route.from], labels[route.to], route];
    const known = escapes.some(
      (climb) => climb.from === from && climb.to === to && climb.action < 1.02 * action,
    );
    if (known || route.via.length > 0) return [];
    const escape = roughEscape(route, attractors[route.from], field.rate, simulator.model.noise);
    return {
      ...escape,
      logRate: escape.logRate + inducedGain(field, shape, route.points),
      from,
      to,
      action,
    };
  });
  return { escapes: [...escapes, ...rough], pairs };
}

/** Whether no known way between two attractors lacks a rate. */
export const isWhole = ({ escapes, pairs }: Escapes): boolean =>
  pairs.every((pair) =>
    pair.every((from) => escapes.some((escape) => escape.from === from && pair.includes(escape.to))),
  );
