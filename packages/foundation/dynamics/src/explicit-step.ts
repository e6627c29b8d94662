import { add, constant, type Expression, mul, schedule, symbol } from "@eprnet/expressions";
import { dot, scaled, square } from "@eprnet/expressions/algebra";
import {
  type Body,
  type Code,
  emitProgram,
  type Kernel,
  load,
  memoised,
  plus,
  relaxed,
  type RelaxedProgram,
  type Simd,
  VECTOR_BYTES,
} from "@eprnet/kernels";
import { equationsOf } from "./equations.ts";
import { type Model, type Variable, variableNames, wallsOf } from "./model.ts";
import { noiseCorrection } from "./varying-noise.ts";

/**
 * euler: Euler-Maruyama, weak order 1, one drift evaluation a step.
 * heun: averages the drift at both ends of an Euler step, for two evaluations. Away from walls its
 * weak order is 2 where each variable's noise depends on that variable alone, and otherwise 1 only in terms of order D².
 */
export type Scheme = "euler" | "heun";

/** Trajectories advance in blocks that fit the first-level cache, each with a random stream of its own. */
export const BLOCK = 64;

/** What a step's formulas read besides the state: h, √(2Dh), and a standard normal for each source of noise. */
const inputsOf = (model: Model): string[] => [
  ...variableNames(model),
  "time step",
  "noise amplitude",
  ...Array.from({ length: normalCount(model) / BLOCK }, (_, source) => `normal ${source}`),
];

export const programsOf = memoised((model: Model) => {
  const { drift, diffusion, inducedDrift } = equationsOf(model);
  const inputs = inputsOf(model);
  const [step, amplitude, ...normals] = inputs.slice(drift.length).map(symbol);
  // D·step is half the square of the amplitude.
  const carried = drift.map((rate, axis) =>
    add(
      mul(step, rate),
      inducedDrift ? mul(scaled(0.5, square(amplitude)), inducedDrift[axis]) : constant(0),
    ),
  );
  const kicksUnder = (draws: readonly Expression[]): Expression[] =>
    drift.map((_, axis) => mul(amplitude, diffusion ? dot(diffusion[axis], draws) : draws[axis]));
  const moveUnder = (draws: readonly Expression[]): Expression[] =>
    kicksUnder(draws).map((kick, axis) => add(carried[axis], kick));
  const ofNoise = noiseCorrection(model, { step: constant(1), increments: normals, normals, moveUnder });
  const rest = kicksUnder(normals).map((kick, axis) =>
    ofNoise ? add(kick, mul(amplitude, ofNoise[axis])) : kick,
  );
  const programOf = (outputs: Expression[]): RelaxedProgram => relaxed(schedule(outputs, inputs));
  return {
    euler: programOf(moveUnder(normals)),
    heun: programOf(
      moveUnder(normals).concat(rest.map((kick, axis) => add(scaled(0.5, carried[axis]), kick))),
    ),
    carried: programOf(carried),
  };
});

/** Wraps an angle, and mirrors at the walls. A step that overshoots the whole range has blown up, and becomes NaN. */
export function reflect(body: Body, simd: Simd, variable: Variable, value: Code): Code {
  const { walls, range } = variable;
  const [low, high] = wallsOf(variable);
  let inside = body.vector(value);
  if (walls === "periodic") {
    const turn = simd.constant(range[1] - range[0]);
    const turns = simd.op("floor", simd.op("div", simd.sub(inside, simd.constant(range[0])), turn));
    return simd.sub(inside, simd.mul(turn, turns));
  }
  if (low > -Infinity)
    inside = body.vector(simd.op("pmax", inside, simd.sub(simd.constant(2 * low), inside)));
  if (high < Infinity)
    inside = body.vector(simd.op("pmin", inside, simd.sub(simd.constant(2 * high), inside)));
  return low > -Infinity && high < Infinity
    ? `(v128.or ${inside} ${simd.op("lt", inside, simd.constant(low))})`
    : inside;
}

/** A block's normals come first in a step's workspace. */
export const normalCount = (model: Model): number =>
  BLOCK * (equationsOf(model).diffusion?.[0].length ?? model.variables.length);

export const workspaceBytes = (model: Model): number =>
  4 * normalCount(model) + 16 * BLOCK * model.variables.length;

/**
 * Defines `(block, workspace)`, which takes one step of a block with the normals in the workspace. States lie by
 * variable, then trajectory. `settings` is the address of the time step and √(2D·step), as f64.
 */
export function defineStep(
  kernel: Kernel,
  simd: Simd,
  model: Model,
  scheme: Scheme,
  settings: number,
): string {
  const { variables } = model;
  const [dimension, sources, rowBytes] = [variables.length, normalCount(model) / BLOCK, simd.bytes * BLOCK];
  const [predictedAt, halfwayAt] = [0, 1].map((part) => sources * 4 * BLOCK + part * dimension * rowBytes);
  const isSingle = simd.precision === "f32";
  const setting = (index: number): Code =>
    isSingle
      ? simd.op("splat", `(f32.demote_f64 (f64.load (i32.const ${settings + 8 * index})))`)
      : simd.splat(settings + 8 * index);

  const eulerPass = kernel.define(`euler_${simd.precision}`, 2, (body, block, work) => {
    const given = [0, 1].map((index) => body.vector(setting(index)));
    body.loop(0, rowBytes, VECTOR_BYTES, (lane) => {
      const [state, spare] = [body.integer(plus(block, lane)), body.integer(plus(work, lane))];
      const noiseAt = body.integer(plus(work, `(i32.shr_u ${lane} (i32.const 1))`));
      const normal = (source: number): Code =>
        isSingle
          ? load(spare, source * 4 * BLOCK)
          : simd.op("promote_low_f32x4", `(v128.load64_zero offset=${source * 4 * BLOCK} ${noiseAt})`);
      const position = variables.map((_, axis) => load(state, axis * rowBytes));
      const normals = Array.from({ length: sources }, (_, source) => normal(source));
      const moves = emitProgram(
        kernel,
        body,
        programsOf(model)[scheme],
        [...position, ...given, ...normals],
        simd,
      );
      variables.forEach((variable, axis) => {
        const ahead = body.vector(simd.add(position[axis], moves[axis]));
        const moved = reflect(body, simd, variable, ahead);
        if (scheme === "euler") return body.store(state, axis * rowBytes, moved);
        body.store(spare, predictedAt + axis * rowBytes, moved);
        // Through a wall the step goes on in the mirror image of the drift. Else a drift that presses there would err in first order.
        const halfway = wallsOf(variable).reduce(
          (own, wall, end) =>
            Number.isFinite(wall)
              ? body.vector(
                  `(v128.bitselect ${simd.sub(simd.constant(2 * wall), own)} ${own} ${simd.op(end === 0 ? "lt" : "gt", ahead, simd.constant(wall))})`,
                )
              : own,
          body.vector(simd.add(position[axis], moves[dimension + axis])),
        );
        body.store(spare, halfwayAt + axis * rowBytes, halfway);
      });
    });
  });
  if (scheme === "euler") return eulerPass;

  return kernel.define(`heun_${simd.precision}`, 2, (body, block, work) => {
    body.call(eulerPass, block, work);
    const given = [0, 1].map((index) => body.vector(setting(index)));
    body.loop(0, rowBytes, VECTOR_BYTES, (lane) => {
      const [state, spare] = [body.integer(plus(block, lane)), body.integer(plus(work, lane))];
      const predicted = variables.map((_, axis) => load(spare, predictedAt + axis * rowBytes));
      emitProgram(kernel, body, programsOf(model).carried, [...predicted, ...given], simd).forEach(
        (move, axis) => {
          const moved = simd.madd(move, simd.constant(0.5), load(spare, halfwayAt + axis * rowBytes));
          body.store(state, axis * rowBytes, reflect(body, simd, variables[axis], moved));
        },
      );
    });
  });
}
