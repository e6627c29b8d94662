import { schedule } from "@eprnet/expressions";
import {
  type Code,
  defineNormals,
  emitProgram,
  type Kernel,
  load,
  memoised,
  NORMAL_STREAM_BYTES,
  plus,
  relaxed,
  times,
  VECTOR_BYTES,
} from "@eprnet/kernels";
import { type EnsembleLayout, LEAST_ROOM } from "../ensemble.ts";
import type { Model } from "../model.ts";
import { SETTINGS, subStep } from "./controller.ts";

/** Trajectories go in pairs, one in each lane. A task takes this many pairs, on one random stream. */
export const PAIRS = 8;
/** Normals are drawn for this many sub-steps at once. */
const BATCH = 8;

const programOf = memoised((model: Model) => {
  const { memory, normals, updates } = subStep(model);
  return { memory, normals, program: relaxed(schedule(updates, [...memory, ...normals, ...SETTINGS])) };
});

/** Defines the task `advance`, which repeats the sub-step until no trajectory of its pairs has time left. */
export function defineAdvance(kernel: Kernel, model: Model, tasks: number): EnsembleLayout {
  const simd = kernel.f64;
  const { memory, normals, program } = programOf(model);
  const recordBytes = memory.length * VECTOR_BYTES;
  const settings = kernel.allocate(8 * SETTINGS.length);
  const room = Math.max(tasks, LEAST_ROOM / (2 * PAIRS));
  const records = kernel.allocate(room * PAIRS * recordBytes);
  const streams = kernel.allocate(room * NORMAL_STREAM_BYTES);
  const drawBytes = 8 * normals.length;
  const scratch = kernel.scratch(BATCH * drawBytes);
  const draw = defineNormals(kernel, 2 * BATCH * normals.length);

  const stepPair = kernel.define("subStep", 2, (body, record, drawn) => {
    const inputs = [
      ...memory.map((_, field) => load(record, field * VECTOR_BYTES)),
      ...normals.map((_, source) =>
        simd.op("promote_low_f32x4", `(v128.load64_zero offset=${8 * source} ${drawn})`),
      ),
      ...SETTINGS.map((_, setting) => simd.splat(settings + 8 * setting)),
    ];
    emitProgram(kernel, body, program, inputs).forEach((value, field) =>
      body.store(record, field * VECTOR_BYTES, value),
    );
  });
  kernel.task("advance", (body, index, thread) => {
    const first = body.integer(plus(records, times(index, PAIRS * recordBytes)));
    const work = body.integer(scratch.of(thread));
    const used = body.integer(BATCH * drawBytes);
    const busy = body.integer(0);
    const hasTimeLeft = (record: Code): Code =>
      `(v128.any_true ${simd.op("gt", load(record, memory.indexOf("time left") * VECTOR_BYTES), simd.zero)})`;
    // A sub-step is one long chain of operations. Those of different pairs overlap in the processor.
    body.emit("(loop");
    body.set(busy, "(i32.const 0)");
    body.loop(first, plus(first, PAIRS * recordBytes), recordBytes, (record) =>
      body.when(hasTimeLeft(record), () => {
        body.when(`(i32.eq ${used} (i32.const ${BATCH * drawBytes}))`, () => {
          body.call(draw, plus(streams, times(index, NORMAL_STREAM_BYTES)), work);
          body.set(used, "(i32.const 0)");
        });
        body.call(stepPair, record, plus(work, used));
        body.set(used, plus(used, drawBytes));
        body.set(busy, "(i32.const 1)");
      }),
    );
    body.emit(`(br_if 0 ${busy}))`);
  });
  return {
    tasks,
    lanes: 2 * PAIRS,
    states: records,
    length: 2 * PAIRS * memory.length,
    stride: VECTOR_BYTES,
    streams,
    settings,
  };
}
