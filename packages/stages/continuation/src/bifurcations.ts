import { along, distance, norm } from "@eprnet/kernels";
import type { Bifurcation } from "@eprnet/stage/kinds/diagram";
import { correct, type Node, nodeAt, unit } from "./corrector.ts";
import { type Family, shareOf } from "./family.ts";

/** Bisection ends at this length of curve. Nearer to a branch point, rounding would spoil the tangents. */
export const BRACKET = 1e-6;
/** Not a half, which would land on a bifurcation that lies at a round value. */
const SPLIT = 0.4713;
const MOST_IN_STEP = 8;

/** A place where a curve of fixed points changes. */
export interface Change {
  /** Absent where the curve only crosses a wall. */
  readonly kind?: Bifurcation["kind"];
  readonly point: Float64Array;
  readonly period?: number;
  /** The curve just past it. */
  readonly after: Node;
}

const turnsBack = (a: Node, b: Node): boolean => shareOf(a.tangent) > 0 !== shareOf(b.tangent) > 0;

const differ = (a: Node, b: Node): boolean =>
  a.index !== b.index ||
  a.orientation !== b.orientation ||
  a.withinWalls !== b.withinWalls ||
  turnsBack(a, b);

/**
 * What happens between two nodes that are a bracket apart. The count of unstable directions shows every crossing of an
 * eigenvalue, even the double ones of a symmetric model, at which no determinant changes sign.
 */
function classify(before: Node, after: Node): Change {
  const crossings = Math.abs(after.index - before.index);
  const [first, second] = [before, after].map(
    ({ eigenvalues }) => eigenvalues[Math.min(before.index, after.index)],
  );
  const root = crossings > 0 ? first.real / (first.real - second.real) : 0.5;
  const share = Math.max(0, Math.min(1, root));
  const point = along(before.point, share, along(after.point, -1, before.point));
  if (
    crossings > 0 &&
    Math.min(first.imaginary, second.imaginary) > 100 * Math.abs(first.real - second.real)
  ) {
    const frequency = first.imaginary + share * (second.imaginary - first.imaginary);
    return { kind: "hopf", point, period: (2 * Math.PI) / frequency, after };
  }
  const turns = turnsBack(before, after);
  const isCrossed = before.orientation !== after.orientation;
  if (turns && crossings === 1 && !isCrossed) return { kind: "fold", point, after };
  return { kind: turns || isCrossed || crossings > 0 ? "branch" : undefined, point, after };
}

/** The first change between two nodes that differ; undefined if they do not lie on one curve. */
function firstChange(family: Family, start: Node, end: Node): Change | undefined {
  let [before, after] = [start, end];
  for (;;) {
    const chord = along(after.point, -1, before.point);
    const length = norm(chord);
    if (length < BRACKET) return classify(before, after);
    const [guess, heading] = [along(before.point, SPLIT, chord), unit(chord)];
    const point = correct(family, guess, heading);
    const middle = point && distance(point, guess) < length / 4 && nodeAt(family, point, heading);
    if (!middle) return length < 10 * BRACKET ? classify(before, after) : undefined;
    if (differ(before, middle)) after = middle;
    else before = middle;
  }
}

/** The changes along one step, in order. Undefined if the step has jumped to another curve, or holds too many. */
export function changesBetween(family: Family, start: Node, end: Node): Change[] | undefined {
  const changes: Change[] = [];
  for (let from = start; differ(from, end) && from.withinWalls;) {
    const change = changes.length < MOST_IN_STEP && firstChange(family, from, end);
    if (!change) return undefined;
    changes.push(change);
    from = change.after;
  }
  return changes;
}
