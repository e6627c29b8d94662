import { compileDrift, equationsOf } from "@eprnet/dynamics";
import { Random } from "@eprnet/kernels";
import { runStage } from "@eprnet/stage";
import { modelInference } from "../src/index.ts";

/**
 * A series by Heun's scheme with a fine step, written apart from the product's own simulation. `drift` and `noise`
 * (√(2A) for each variable) take the state and the time.
 */
export function simulated({
  drift,
  noise,
  start,
  frames,
  interval,
  error = 0,
  blur = false,
  shown = start.length,
  length = frames,
  seed = 0,
}) {
  const [random, fine] = [new Random("test series", seed), 12];
  const [points, time] = [new Float64Array(frames * shown), new Float64Array(frames)];
  let [state, now] = [start, 0];
  for (let frame = 0; frame < frames; frame++) {
    const step = (typeof interval === "number" ? interval : interval(random)) / fine;
    const mean = state.map(() => 0);
    for (let part = 0; part < fine; part++, now += step) {
      const [rates, sizes] = [drift(state, now), noise(state, now)];
      const guess = state.map(
        (x, axis) => x + step * rates[axis] + Math.sqrt(step) * sizes[axis] * random.normal(),
      );
      const next = drift(guess, now).map((rate, axis) => guess[axis] + (step * (rate - rates[axis])) / 2);
      for (const axis of mean.keys()) mean[axis] += (state[axis] + next[axis]) / (2 * fine);
      state = next;
    }
    time[frame] = now;
    for (let axis = 0; axis < shown; axis++)
      points[frame * shown + axis] = (blur ? mean : state)[axis] + error * random.normal();
  }
  const track = Int32Array.from(time, (_, frame) => frame / length);
  return {
    name: "test",
    variables: ["x", "y"].slice(0, shown),
    points,
    time,
    track,
    stretch: track,
    notes: [],
  };
}

export async function inferred(series, parameters = {}) {
  const { outputs, warnings } = await runStage(modelInference, parameters, { series });
  const drift = compileDrift(equationsOf(outputs.model));
  return {
    ...outputs,
    facts: outputs.inference.facts,
    codes: warnings.map(({ code }) => code),
    driftAt: (...point) => [...drift(point)],
  };
}

export const relaxing = { drift: ([x]) => [-x], noise: () => [1], start: [0], interval: 0.4 };
export const bistable = { drift: ([x]) => [x - x ** 3], noise: () => [0.5], start: [1], interval: 0.2 };
