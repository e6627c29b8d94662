import { openEnsemble, uniformStates } from "@eprnet/dynamics";
import { loadModel } from "@eprnet/dynamics-registry";
import { fixedThreads, Random } from "@eprnet/kernels";
import { type Benchmark, figure, timeTogether } from "../harness.ts";

const COUNT = 10_000;
const STEPS = 500;
const TIME_STEP = 0.001;

/** The double well as one would write it by hand. */
function plainLoop(states: Float64Array, noise: number): void {
  const amplitude = Math.sqrt(2 * noise * TIME_STEP);
  for (let step = 0; step < STEPS; step++) {
    for (let at = 0; at < states.length; at += 2) {
      const x = states[at] - 1.5;
      const slopeX = 4 * x * (x * x - 1);
      const slopeY = states[at + 1] - 1.5;
      const radius = amplitude * Math.sqrt(-2 * Math.log(1 - Math.random()));
      const angle = 2 * Math.PI * Math.random();
      states[at] += (-slopeX - 0.5 * slopeY) * TIME_STEP + radius * Math.cos(angle);
      states[at + 1] += (-slopeY + 0.5 * slopeX) * TIME_STEP + radius * Math.sin(angle);
    }
  }
}

export default {
  name: "sampler",
  description: "wall time of one Euler step of one trajectory of the double well",
  run() {
    const model = loadModel({ model: "double-well" });
    const random = new Random("bench");
    const start = uniformStates(model, COUNT, random);
    const ensembles = [2, 1].map((threads) =>
      openEnsemble("euler", { model, start, random, threads: fixedThreads(threads) }),
    );
    const works = ensembles.map((ensemble) => () => ensemble.advance(STEPS, TIME_STEP, model.noise));
    const [two, one, plain] = timeTogether(9, ...works, () => plainLoop(start, model.noise)).map(
      (seconds) => (1e9 * seconds) / (COUNT * STEPS),
    );
    for (const ensemble of ensembles) ensemble.close();
    figure("WebAssembly SIMD, two threads", two, "ns", { atMost: 6 });
    figure("WebAssembly SIMD, one thread", one, "ns");
    figure("plain JavaScript loop", plain, "ns");
    figure("speed over the plain loop", plain / two, "×");
  },
} satisfies Benchmark;
