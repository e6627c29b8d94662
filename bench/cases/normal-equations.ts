import {
  fixedThreads,
  GramLayout,
  GramSolver,
  hasFusedMultiplyAdd,
  Kernel,
  Random,
  roundedArithmetic,
} from "@eprnet/kernels";
import { type Benchmark, figure, timeTogether } from "../harness.ts";

const PARAMETERS = 921;
const ROWS = 3072;
const CHAINS = 12;
const ROUNDS = 200_000;
const TASKS = 200;

export default {
  name: "normal-equations",
  description:
    "JᵀJ for 3,072 rows and 921 parameters as the trainer forms it, from rows rounded to 16 bits, beside loops of nothing but multiply-adds",
  run() {
    const kernel = new Kernel(fixedThreads(2));
    const simd = kernel.f32;
    const layout = new GramLayout(kernel, simd, PARAMETERS, ROWS);
    const sink = kernel.scratch(16 * CHAINS);
    const definePeak = (name: string, next: (factor: string, sum: string, other: string) => string): void =>
      kernel.task(name, (body, _index, thread) => {
        const factor = body.vector(simd.constant(0.5));
        const others = [0.3, 0.7].map((value) => body.vector(simd.constant(value)));
        const sums = Array.from({ length: CHAINS }, (_, chain) => body.vector(simd.constant(chain)));
        body.loop(0, ROUNDS, 1, () =>
          sums.forEach((sum, chain) => body.set(sum, next(factor, sum, others[chain % 2]))),
        );
        sums.forEach((sum, chain) => body.store(sink.of(thread), 16 * chain, sum));
      });
    // Without fusion the product must depend on the chain, or the compiler would lift it out of the loop.
    definePeak("singlePeak", (factor, sum, other) =>
      hasFusedMultiplyAdd() ? simd.madd(factor, other, sum) : simd.madd(factor, sum, other),
    );
    definePeak("roundedPeak", roundedArithmetic.madd);
    const team = kernel.start();
    const random = new Random("bench");
    const entries = team.floats("f32", layout.panels, (layout.rounded! - layout.panels) / simd.bytes);
    entries.set(entries.map(() => random.uniform()));
    const solver = new GramSolver(team, layout);
    const [product, factor, peak, roundedPeak] = timeTogether(
      15,
      () => solver.form(ROWS),
      () => solver.factor(100),
      () => team.run("singlePeak", TASKS),
      () => team.run("roundedPeak", TASKS),
    );
    team.close();
    const rate = (ROWS * PARAMETERS * (PARAMETERS + 1)) / product / 1e9;
    const peakRate = (2 * simd.lanes * CHAINS * ROUNDS * TASKS) / peak / 1e9;
    figure("JᵀJ, counting one triangle", rate, "GFLOP/s");
    figure("peak in single precision", peakRate, "GFLOP/s");
    figure("share of that", (100 * rate) / peakRate, "%", { atLeast: 70 });
    // A vector holds twice as many 16-bit numbers.
    const roundedRate = (2 * peakRate * peak) / roundedPeak;
    figure("peak in 16 bits", roundedRate, "GOP/s");
    figure("share of that", (100 * rate) / roundedRate, "%");
    figure("JᵀJ", 1000 * product, "ms");
    figure("Cholesky factor", 1000 * factor, "ms");
  },
} satisfies Benchmark;
