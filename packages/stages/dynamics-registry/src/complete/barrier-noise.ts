import { fieldOf } from "@eprnet/dynamics";
import { type Draft, draftEquations } from "@eprnet/importers";
import { findRoutes, noiseShapeOf } from "@eprnet/paths";
import type { Survey } from "./survey.ts";

/** In D: the middle of the barriers that a picture shows well, the lowest that still makes a well, and the highest that samples reach. */
const [AIM, LOWEST, HIGHEST] = [10, 4, 60];

/** A path's step costs the cube of the variables. */
const [MOST_ATTRACTORS, MOST_VARIABLES] = [6, 60];

/** For each of the attractors with the largest basins, the least action by which the state leaves it. */
function barriersOf(draft: Draft, { search: { sets, visits, field } }: Survey): number[] {
  const { space } = field;
  const attractors = [...sets.keys()]
    .filter((label) => sets[label].kind === "point" || sets[label].kind === "cycle")
    .sort((a, b) => (visits[b] ?? 0) - (visits[a] ?? 0))
    .slice(0, MOST_ATTRACTORS)
    .map((label) => sets[label]);
  if (attractors.length < 2 || space.size > MOST_VARIABLES) return [];
  const equations = draftEquations(draft);
  const routes = findRoutes(field, noiseShapeOf(equations, fieldOf(equations), space), attractors, [], []);
  return attractors
    .map((_, label) => Math.min(...routes.filter(({ from }) => from === label).map(({ action }) => action)))
    .filter((action) => action > 0 && action < Infinity);
}

/**
 * The noise that centres the barriers on 10 D, if there are any. Where they differ too much for that, the shallow wells
 * are kept in sight at the price of a deep one, and only a well far shallower than the rest is given up.
 */
export function noiseForBarriers(draft: Draft, survey: Survey): number | undefined {
  const barriers = barriersOf(draft, survey);
  if (barriers.length < 2) return undefined;
  const [highest, second] = barriers.toSorted((a, b) => b - a);
  const lowest = Math.min(second, ...barriers.filter((barrier) => barrier > (LOWEST / HIGHEST) * highest));
  return Math.max(highest / HIGHEST, Math.min(Math.sqrt(lowest * highest) / AIM, lowest / LOWEST));
}
