import {
  add,
  apply,
  type Expression,
  mul,
  sub,
  substituteInEach,
  sum,
  symbol,
  symbolsOf,
} from "@eprnet/expressions";
import { below, choose, root, scaled } from "@eprnet/expressions/algebra";
import { equationsOf } from "./equations.ts";
import { mirrored } from "./mirror.ts";
import type { Model } from "./model.ts";

/** ±1 by a late binary digit of a normal number, which is all but independent of its value. */
function signFrom(normal: Expression): Expression {
  const shifted = scaled(256, normal);
  return choose(below(sub(shifted, apply("floor", shifted)), 0.5), 1, -1);
}

export interface NoisyStep {
  readonly step: Expression;
  /** The Brownian increments, and the standard normals that they were drawn from. */
  readonly increments: readonly Expression[];
  readonly normals: readonly Expression[];
  /** The move of a first-order step under some increments. */
  readonly moveUnder: (increments: readonly Expression[]) => readonly Expression[];
}

/**
 * What the change of σ over a step adds to σ(x) ΔW; undefined where σ is constant. With σ taken at the start alone, a
 * barrier is wrong in the first order of the step, and a rate by that error over D.
 *
 * It is 3/2 (σ(x + Δ/3) − σ(x)) ΔW, less the same with independent increments ±√h. The first term is the one of its form
 * that gives weak order 2 in one variable. The second takes away its mean, as Itô's integral asks: unlike σσ′h/2, it stays
 * right where Δ is damped by an implicit step or mirrored at a wall, and it is finite where √x vanishes.
 */
export function noiseCorrection(
  model: Model,
  { step, increments, normals, moveUnder }: NoisyStep,
): Expression[] | undefined {
  const { variables, diffusion = [] } = equationsOf(model);
  const varying = diffusion.flatMap((row, axis) =>
    row.flatMap((entry, source) => (symbolsOf(entry).size > 0 ? [{ entry, axis, source }] : [])),
  );
  if (varying.length === 0) return undefined;
  const [drawn, control] = [increments, normals.map((normal) => mul(root(step), signFrom(normal)))].map(
    (kicks) => {
      const third = mirrored(
        model,
        moveUnder(kicks).map((move, axis) => add(symbol(variables[axis]), scaled(1 / 3, move))),
      );
      return substituteInEach(
        varying.map(({ entry }) => entry),
        (name) => third[variables.indexOf(name)],
      ).map((there, at) => mul(sub(there, varying[at].entry), kicks[varying[at].source]));
    },
  );
  return variables.map((_, own) =>
    scaled(1.5, sum(varying.flatMap(({ axis }, at) => (axis === own ? [sub(drawn[at], control[at])] : [])))),
  );
}
