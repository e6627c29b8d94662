import { AttractorSearch, logStationary, passesOver, saddlesOf } from "@eprnet/attractors";
import { equationsOf, fieldOf, type Model } from "@eprnet/dynamics";
import { climbsTo, escapeBy, logRatesOf, noiseShapeOf } from "@eprnet/paths";
import { type Planes, planesOf } from "./planes.ts";

/** Climbs times variables cubed, beyond which none is sought. */
const WORK = 1e6;

/** In D. A climb this much higher than another to the same attractor carries none of the flow. */
const OUTDONE = 5;

export interface Way {
  readonly from: number;
  readonly to: number;
  /** In D. */
  readonly height: number;
  readonly planes?: Planes;
  /** The saddle, in the model's units, if it lies on the rim of a pit. That is left in every direction, which planes do not see. */
  readonly rim?: Float64Array;
}

/** What the limit of weak noise knows of the ways out of each attractor. */
export interface WaysOut {
  /** Those of the climbs that may carry any of the flow between their two attractors. */
  readonly ways: readonly Way[];
  /** Whether they lead from every attractor to every other. */
  readonly isConnected: boolean;
  /** For each attractor, the height of its lowest climb in D; 0 if none is known. */
  readonly depths: readonly number[];
  /** The limit's rate from one attractor to each other, if it has any. */
  readonly ratesFrom: (label: number) => number[] | undefined;
}

/** A well is a pit if its slowest rate is this many times its saddle's fastest. The pass is then wider than the well in every direction. */
const PIT = 4;

export function waysOutOf(model: Model, search: AttractorSearch): WaysOut {
  const { sets, field } = search;
  const equations = equationsOf(model);
  const shape = noiseShapeOf(equations, fieldOf(equations), field.space);
  const isAffordable = !shape.singular && 2 * search.saddles.length * field.space.size ** 3 <= WORK;
  const passes = isAffordable ? passesOver(field, sets, saddlesOf(search)) : [];
  const climbs = climbsTo(field, shape, sets, passes, { rough: true });
  const kept = climbs.filter(({ from, to, action }) =>
    climbs.every(
      (other) => other.from !== from || other.to !== to || action < other.action + OUTDONE * model.noise,
    ),
  );
  const links = logRatesOf(
    kept.map(({ from, to }) => ({ from, to, logRate: 0 })),
    sets.length,
  );
  const exits = sets.map((_, label) => climbs.filter(({ from }) => from === label));
  return {
    ways: kept.map((climb) => {
      const { from, to, saddle, action } = climb;
      const way = { from, to, height: action / model.noise };
      if (sets[from].kind !== "point" || field.turns) return way;
      return field.space.size > 1 && sets[from].fixed!.rates[0] > PIT * saddle.rates[1]
        ? { ...way, rim: field.space.toModel(saddle.point) }
        : { ...way, planes: planesOf(model, field, shape, climb) };
    }),
    isConnected: logStationary(links).every(Number.isFinite),
    depths: exits.map((own) =>
      own.length > 0 ? Math.min(...own.map(({ action }) => action)) / model.noise : 0,
    ),
    ratesFrom(label) {
      const own = climbsTo(field, shape, sets, passes, { from: label });
      const escapes = own.map((climb) => escapeBy(field, shape, sets, climb, model.noise));
      // 1/D multiplies the error of a rough action.
      return own.length > 0 && own.every(({ converged }) => converged)
        ? logRatesOf(escapes, sets.length)[label].map(Math.exp)
        : undefined;
    },
  };
}
