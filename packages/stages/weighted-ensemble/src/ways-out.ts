import { AttractorSearch, passesOver, saddlesOf } from "@eprnet/attractors";
import { equationsOf, fieldOf, type Model } from "@eprnet/dynamics";
import { climbsTo, escapeBy, logRatesOf, noiseShapeOf } from "@eprnet/paths";
import { type Planes, planesOf } from "./planes.ts";

/** Climbs times variables cubed, beyond which none is sought. */
const WORK = 1e6;

/** What the limit of weak noise knows of the ways out of each attractor. */
export interface WaysOut {
  /** The planes across the lowest climb from one attractor towards another. */
  readonly planes: ReadonlyArray<Planes & { readonly from: number; readonly to: number }>;
  /** The saddles on the rims of pits, in the model's units. A pit is left in every direction, which planes do not see. */
  readonly rims: ReadonlyArray<{ readonly from: number; readonly to: number; readonly point: Float64Array }>;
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
  const lowest = new Map(
    climbs.toSorted((a, b) => b.action - a.action).map((climb) => [`${climb.from},${climb.to}`, climb]),
  );
  const exits = sets.map((_, label) => climbs.filter(({ from }) => from === label));
  return {
    planes: [...lowest.values()].flatMap((climb) => {
      const planes =
        sets[climb.from].kind === "point" && !field.turns && planesOf(model, field, shape, climb);
      return planes ? { ...planes, from: climb.from, to: climb.to } : [];
    }),
    rims: [...lowest.values()]
      .filter(
        ({ from, saddle }) =>
          field.space.size > 1 && !field.turns && (sets[from].fixed?.rates[0] ?? 0) > PIT * saddle.rates[1],
      )
      .map(({ from, to, saddle }) => ({ from, to, point: field.space.toModel(saddle.point) })),
    depths: exits.map((own) =>
      own.length > 0 ? Math.min(...own.map(({ action }) => action)) / model.noise : 0,
    ),
    ratesFrom(label) {
      const escapes = climbsTo(field, shape, sets, passes, { from: label }).map((climb) =>
        escapeBy(field, shape, sets, climb, model.noise),
      );
      return escapes.length > 0 ? logRatesOf(escapes, sets.length)[label].map(Math.exp) : undefined;
    },
  };
}
