import { isConstant, schedule } from "@eprnet/expressions";
import {
  type Body,
  type Code,
  emitProgram,
  type Kernel,
  load,
  memoised,
  plus,
  relaxed,
  type Simd,
  VECTOR_BYTES,
} from "@eprnet/kernels";
import { equationsOf } from "./equations.ts";
import { type Model, type Variable, wallsOf } from "./model.ts";

/**
 * euler: Euler-Maruyama, weak order 1, one drift evaluation a step.
 * heun: averages the drift at both ends of an Euler step, for two evaluations. Its weak order is 2 for
 * constant σ away from walls, and 1 otherwise; σ is taken at the start of the step, as Itô's integral asks.
 */
export type Scheme = "euler" | "heun";

/** Trajectories advance in blocks that fit the first-level cache, each with a random stream of its own. */
export const BLOCK = 64;

const programsOf = memoised((model: Model) => {
  const { variables, drift, diffusion, inducedDrift = [] } = equationsOf(model);
  return {
    whole: relaxed(schedule([...drift, ...(diffusion?.flat() ?? []), ...inducedDrift], variables)),
    drift: relaxed(schedule(drift, variables)),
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
  const { diffusion, inducedDrift = [] } = equationsOf(model);
  const [dimension, sources, rowBytes] = [variables.length, normalCount(model) / BLOCK, simd.bytes * BLOCK];
  const [predictedAt, halfwayAt] = [0, 1].map((part) => sources * 4 * BLOCK + part * dimension * rowBytes);
  const isSingle = simd.precision === "f32";
  const setting = (index: number): Code =>
    isSingle
      ? simd.op("splat", `(f32.demote_f64 (f64.load (i32.const ${settings + 8 * index})))`)
      : simd.splat(settings + 8 * index);

  const eulerPass = kernel.define(`euler_${simd.precision}`, 2, (body, block, work) => {
    const [step, amplitude] = [0, 1].map((index) => body.vector(setting(index)));
    const halfStep = body.vector(simd.mul(step, simd.constant(0.5)));
    body.loop(0, rowBytes, VECTOR_BYTES, (lane) => {
      const [state, spare] = [body.integer(plus(block, lane)), body.integer(plus(work, lane))];
      const noiseAt = body.integer(plus(work, `(i32.shr_u ${lane} (i32.const 1))`));
      const normal = (source: number): Code =>
        isSingle
          ? load(spare, source * 4 * BLOCK)
          : simd.op("promote_low_f32x4", `(v128.load64_zero offset=${source * 4 * BLOCK} ${noiseAt})`);
      const position = variables.map((_, axis) => load(state, axis * rowBytes));
      const values = emitProgram(kernel, body, programsOf(model).whole, position, simd);
      variables.forEach((variable, axis) => {
        const kick = diffusion ? body.vector(simd.zero) : normal(axis);
        diffusion?.[axis].forEach((entry, source) => {
          if (!isConstant(entry, 0))
            body.set(kick, simd.madd(values[dimension + axis * sources + source], normal(source), kick));
        });
        const induced = inducedDrift.length > 0 && values[values.length - dimension + axis];
        // D·step is half the square of the amplitude.
        const push = induced ? simd.madd(induced, simd.mul(amplitude, simd.constant(0.5)), kick) : kick;
        const shaken = body.vector(simd.madd(push, amplitude, position[axis]));
        const moved = reflect(body, simd, variable, simd.madd(values[axis], step, shaken));
        if (scheme === "euler") return body.store(state, axis * rowBytes, moved);
        body.store(spare, predictedAt + axis * rowBytes, moved);
        body.store(spare, halfwayAt + axis * rowBytes, simd.madd(values[axis], halfStep, shaken));
      });
    });
  });
  if (scheme === "euler") return eulerPass;

  return kernel.define(`heun_${simd.precision}`, 2, (body, block, work) => {
    body.call(eulerPass, block, work);
    const halfStep = body.vector(simd.mul(setting(0), simd.constant(0.5)));
    body.loop(0, rowBytes, VECTOR_BYTES, (lane) => {
      const [state, spare] = [body.integer(plus(block, lane)), body.integer(plus(work, lane))];
      const predicted = variables.map((_, axis) => load(spare, predictedAt + axis * rowBytes));
      emitProgram(kernel, body, programsOf(model).drift, predicted, simd).forEach((slope, axis) => {
        const moved = simd.madd(slope, halfStep, load(spare, halfwayAt + axis * rowBytes));
        body.store(state, axis * rowBytes, reflect(body, simd, variables[axis], moved));
      });
    });
  });
}
