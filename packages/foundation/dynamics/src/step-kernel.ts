import {
  type Body,
  type Code,
  defineNormals,
  type Kernel,
  load,
  NORMAL_STREAM_BYTES,
  plus,
  times,
  VECTOR_BYTES,
} from "@eprnet/kernels";
import { type EnsembleLayout, type EnsembleOptions, LEAST_ROOM } from "./ensemble.ts";
import { BLOCK, defineStep, normalCount, type Scheme, workspaceBytes } from "./explicit-step.ts";
import type { Model } from "./model.ts";
import { SingleCopy } from "./single-precision.ts";

/** Fewer steps would not repay the trial of single precision. */
const WORTH_A_TRIAL = 8;

const copy = (body: Body, to: Code, from: Code, bytes: number): void =>
  body.emit(`(memory.copy ${to} ${from} (i32.const ${bytes}))`);

/** Defines `(block, workspace)`, which shifts the normals in the workspace by the block's tilts, and adds to its ratios. */
function defineTilt(kernel: Kernel, model: Model, settings: number): string {
  const simd = kernel.f64;
  const [tiltsAt, sources] = [8 * BLOCK * model.variables.length, normalCount(model) / BLOCK];
  const ratiosAt = tiltsAt + 8 * BLOCK * sources;
  return kernel.define("tilt", 2, (body, block, work) => {
    const rootOfStep = body.vector(simd.op("sqrt", simd.splat(settings)));
    body.loop(0, 8 * BLOCK, VECTOR_BYTES, (lane) => {
      const own = body.integer(plus(block, lane));
      const ratio = body.vector(load(own, ratiosAt));
      body.loop(0, sources, 1, (source) => {
        const place = body.integer(
          plus(plus(work, `(i32.shr_u ${lane} (i32.const 1))`), times(source, 4 * BLOCK)),
        );
        const normal = body.vector(simd.op("promote_low_f32x4", `(v128.load64_zero ${place})`));
        const shift = body.vector(simd.mul(load(plus(own, times(source, 8 * BLOCK)), tiltsAt), rootOfStep));
        body.set(ratio, simd.nmadd(shift, simd.madd(shift, simd.constant(0.5), normal), ratio));
        body.emit(`(v128.store64_lane 0 ${place} (f32x4.demote_f64x2_zero ${simd.add(normal, shift)}))`);
      });
      body.store(own, ratiosAt, ratio);
    });
  });
}

/**
 * Defines the task `advance`, whose index is a block and whose argument is a number of steps. The settings are the time
 * step and √(2D·step). A block with noise takes its first step in both precisions, and the rest in single if the two
 * agree. If it then overflows, all are taken again in double, with the same random numbers.
 */
export function defineAdvance(
  kernel: Kernel,
  { model, scheme, isTilted }: EnsembleOptions & { readonly scheme: Scheme },
  blocks: number,
): EnsembleLayout {
  const length = model.variables.length * BLOCK + (isTilted ? normalCount(model) + BLOCK : 0);
  const settings = kernel.allocate(16);
  const room = Math.max(blocks, LEAST_ROOM / BLOCK);
  const states = kernel.allocate(room * 8 * length);
  const streams = kernel.allocate(room * NORMAL_STREAM_BYTES);
  const singles = new SingleCopy(kernel, model);
  const scratches = [workspaceBytes(model), singles.bytes, 8 * length, NORMAL_STREAM_BYTES].map((bytes) =>
    kernel.scratch(bytes),
  );
  const normals = defineNormals(kernel, normalCount(model));
  const [stepSingle, stepDouble] = [kernel.f32, kernel.f64].map((simd) =>
    defineStep(kernel, simd, model, scheme, settings),
  );

  const tilt = isTilted && defineTilt(kernel, model, settings);

  kernel.task("advance", (body, index, thread, steps) => {
    const block = body.integer(plus(states, times(index, 8 * length)));
    const stream = body.integer(plus(streams, times(index, NORMAL_STREAM_BYTES)));
    const [work, single, before, savedStream] = scratches.map((scratch) => body.integer(scratch.of(thread)));
    const done = body.integer(0);
    function draw(): void {
      body.call(normals, stream, work);
      if (tilt) body.call(tilt, block, work);
    }
    const takeRest = (step: string, from: Code): void =>
      body.loop(done, steps, 1, () => {
        draw();
        body.call(step, from, work);
      });
    const isNoisy = `(f64.gt (f64.load (i32.const ${settings + 8})) (f64.const 0))`;
    body.when(`(i32.and ${isNoisy} (i32.ge_u ${steps} (i32.const ${WORTH_A_TRIAL})))`, () => {
      copy(body, before, block, 8 * length);
      copy(body, savedStream, stream, NORMAL_STREAM_BYTES);
      singles.emitCopy(body, block, single);
      draw();
      body.call(stepDouble, block, work);
      body.call(stepSingle, single, work);
      body.set(done, "(i32.const 1)");
      body.when(singles.agrees(body, block, single, before), () => {
        takeRest(stepSingle, single);
        body.when(singles.isFinite(body, single), () => {
          singles.emitCopyBack(body, block, single);
          body.emit("(return)");
        });
        copy(body, stream, savedStream, NORMAL_STREAM_BYTES);
        copy(body, block, before, 8 * length);
        body.set(done, "(i32.const 0)");
      });
    });
    takeRest(stepDouble, block);
  });
  return { tasks: blocks, lanes: BLOCK, states, length, stride: 8 * BLOCK, streams, settings };
}
