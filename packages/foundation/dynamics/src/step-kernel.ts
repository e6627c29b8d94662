import {
  type Body,
  type Code,
  defineNormals,
  type Kernel,
  NORMAL_STREAM_BYTES,
  plus,
  times,
} from "@eprnet/kernels";
import { type EnsembleLayout, LEAST_ROOM } from "./ensemble.ts";
import { BLOCK, defineStep, normalCount, type Scheme, workspaceBytes } from "./explicit-step.ts";
import type { Model } from "./model.ts";
import { SingleCopy } from "./single-precision.ts";

/** Fewer steps would not repay the trial of single precision. */
const WORTH_A_TRIAL = 8;

const copy = (body: Body, to: Code, from: Code, bytes: number): void =>
  body.emit(`(memory.copy ${to} ${from} (i32.const ${bytes}))`);

/**
 * Defines the task `advance`, whose index is a block and whose argument is a number of steps. The settings are the time
 * step and √(2D·step). A block with noise takes its first step in both precisions, and the rest in single if the two
 * agree. If it then overflows, those are taken again in double, with the same random numbers.
 */
export function defineAdvance(kernel: Kernel, model: Model, scheme: Scheme, blocks: number): EnsembleLayout {
  const length = model.variables.length * BLOCK;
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

  kernel.task("advance", (body, index, thread, steps) => {
    const block = body.integer(plus(states, times(index, 8 * length)));
    const stream = body.integer(plus(streams, times(index, NORMAL_STREAM_BYTES)));
    const [work, single, before, savedStream] = scratches.map((scratch) => body.integer(scratch.of(thread)));
    const done = body.integer(0);
    const takeRest = (step: string, from: Code): void =>
      body.loop(done, steps, 1, () => {
        body.call(normals, stream, work);
        body.call(step, from, work);
      });
    const isNoisy = `(f64.gt (f64.load (i32.const ${settings + 8})) (f64.const 0))`;
    body.when(`(i32.and ${isNoisy} (i32.ge_u ${steps} (i32.const ${WORTH_A_TRIAL})))`, () => {
      copy(body, before, block, 8 * length);
      singles.emitCopy(body, block, single);
      body.call(normals, stream, work);
      body.call(stepDouble, block, work);
      body.call(stepSingle, single, work);
      body.set(done, "(i32.const 1)");
      body.when(singles.agrees(body, block, single, before), () => {
        copy(body, savedStream, stream, NORMAL_STREAM_BYTES);
        takeRest(stepSingle, single);
        body.when(singles.isFinite(body, single), () => {
          singles.emitCopyBack(body, block, single);
          body.emit("(return)");
        });
        copy(body, stream, savedStream, NORMAL_STREAM_BYTES);
      });
    });
    takeRest(stepDouble, block);
  });
  return { tasks: blocks, lanes: BLOCK, states, length, stride: 8 * BLOCK, streams, settings };
}
