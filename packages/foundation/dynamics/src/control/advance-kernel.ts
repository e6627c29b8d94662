import { schedule } from "@eprnet/expressions";
import {
  type Code,
  defineNormals,
  emitProgram,
  f64,
  i32,
  type Kernel,
  load,
  memoised,
  NORMAL_STREAM_BYTES,
  plus,
  relaxed,
  times,
  VECTOR_BYTES,
} from "@eprnet/kernels";
import { type EnsembleLayout, type EnsembleOptions, LEAST_ROOM } from "../ensemble.ts";
import type { Model } from "../model.ts";
import { SETTINGS, subStep } from "./controller.ts";

/** Trajectories are stored in pairs, one in each lane. A task takes this many pairs, on one random stream. */
export const PAIRS = 8;
/** Normals are drawn for this many sub-steps at once. */
const BATCH = 8;

export const [plainProgramOf, tiltedProgramOf] = [false, true].map((isTilted) =>
  memoised((model: Model) => {
    const { memory, normals, updates } = subStep(model, isTilted);
    return { memory, normals, program: relaxed(schedule(updates, [...memory, ...normals, ...SETTINGS])) };
  }),
);

/**
 * Defines the task `advance`, which repeats the sub-step until none of its trajectories has time left. Some need far
 * more sub-steps than others, so a lane whose trajectory is done takes up the next one and does not wait for its partner.
 */
export function defineAdvance(
  kernel: Kernel,
  { model, isTilted }: EnsembleOptions,
  tasks: number,
): EnsembleLayout {
  const simd = kernel.f64;
  const { memory, normals, program } = (isTilted ? tiltedProgramOf : plainProgramOf)(model);
  const recordBytes = memory.length * VECTOR_BYTES;
  const settings = kernel.allocate(8 * SETTINGS.length);
  const room = Math.max(tasks, LEAST_ROOM / (2 * PAIRS));
  const records = kernel.allocate(room * PAIRS * recordBytes);
  const streams = kernel.allocate(room * NORMAL_STREAM_BYTES);
  const drawBytes = 8 * normals.length;
  const scratches = [BATCH * drawBytes, recordBytes].map((bytes) => kernel.scratch(bytes));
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
  const copyLane = kernel.define("copyLane", 2, (body, to, from) =>
    body.loop(0, recordBytes, VECTOR_BYTES, (field) =>
      body.emit(`(i64.store ${plus(to, field)} (i64.load ${plus(from, field)}))`),
    ),
  );
  const hasTimeLeft = (lane: Code): Code =>
    f64.gt(`(f64.load offset=${memory.indexOf("time left") * VECTOR_BYTES} ${lane})`, 0);

  kernel.task("advance", (body, index, thread) => {
    const first = body.integer(plus(records, times(index, PAIRS * recordBytes)));
    const [drawn, pair] = scratches.map((scratch) => body.integer(scratch.of(thread)));
    const [used, begun] = [body.integer(BATCH * drawBytes), body.integer(0)];
    const lanes = [0, 8].map((offset) => ({ at: plus(pair, offset), home: body.integer(0) }));
    function takeNext({ at, home }: (typeof lanes)[number]): void {
      const record = plus(first, times(`(i32.shr_u ${begun} (i32.const 1))`, recordBytes));
      body.set(home, plus(record, times(i32.and(begun, 1), 8)));
      body.call(copyLane, at, home);
      body.set(begun, plus(begun, 1));
    }
    const [isBusy, anyWaits] = [
      `(i32.or ${lanes.map(({ at }) => hasTimeLeft(at)).join(" ")})`,
      i32.lt_u(begun, 2 * PAIRS),
    ];
    lanes.forEach(takeNext);
    body.emit("(loop");
    body.when(isBusy, () => {
      body.when(i32.eq(used, BATCH * drawBytes), () => {
        body.call(draw, plus(streams, times(index, NORMAL_STREAM_BYTES)), drawn);
        body.set(used, i32.of(0));
      });
      body.call(stepPair, pair, plus(drawn, used));
      body.set(used, plus(used, drawBytes));
    });
    for (const lane of lanes) {
      body.when(i32.and(i32.eqz(hasTimeLeft(lane.at)), anyWaits), () => {
        body.call(copyLane, lane.home, lane.at);
        takeNext(lane);
      });
    }
    body.emit(`(br_if 0 (i32.or ${isBusy} ${anyWaits})))`);
    for (const { at, home } of lanes) body.call(copyLane, home, at);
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
