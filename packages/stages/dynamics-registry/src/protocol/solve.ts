import { listed } from "@eprnet/importers";
import { concatenate } from "@eprnet/kernels";
import { StepFailed } from "@eprnet/stage";
import { Course } from "./course.ts";
import { SAME_TIME } from "./pieces.ts";
import type { TimedSystem } from "./system.ts";

function failedAt({ time, state }: Course, { draft }: TimedSystem, stalled: boolean): StepFailed {
  const place = listed(
    draft.variables.slice(0, -1).map(({ name }, axis) => `${name} = ${Number(state[axis].toPrecision(4))}`),
  );
  const cause = stalled
    ? `it blows up, or the rates are not defined, at ${place}.`
    : "it took five million steps. Ask for a shorter time, or smooth any jump in the rates.";
  return new StepFailed({ message: `The solution ends at time ${Number(time.toPrecision(6))}: ${cause}` });
}

/** The states without noise at some rising times. One that falls on an event shows the state after it. */
export function solveProtocol(system: TimedSystem, times: Float64Array): Float64Array {
  const course = new Course(system, { tolerance: 1e-10, steps: 5e6 });
  const parts: Float64Array[] = [];
  for (let done = 0; ;) {
    for (; times[done] <= course.time * (1 + SAME_TIME); done++) parts.push(course.state.slice());
    if (done === times.length) return concatenate(parts);
    course.open();
    const { rows, failure } = course.advance(
      Math.min(course.nextChange, times.at(-1)!),
      times.subarray(done),
    );
    if (failure) throw failedAt(course, system, failure === "stalled");
    parts.push(rows);
    done += rows.length / course.state.length;
  }
}
