import { closing, Columns, Kernel, oneThread, Random } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { defineResampling } from "../src/kernel/resample.ts";

const [COUNT, BINS] = [60, 4];

/** One population whose walkers' only state is the place where they began. */
function openResampler() {
  const kernel = new Kernel(oneThread);
  const columns = new Columns(kernel);
  const [firsts, seeds, bins, origins] = [[0, COUNT], 1, COUNT, COUNT].map((each) => columns.integers(each));
  const [weights, claims] = [COUNT, [1, 2, 3, 0.1]].map((each) => columns.reals(each));
  const resample = defineResampling(kernel, {
    firsts,
    seeds,
    weights,
    bins,
    walkerCount: COUNT,
    binCount: BINS,
    claim: (_body, bin) => claims.at(bin),
    copyState: (body, from, to) => origins.set(body, to, origins.at(from)),
  });
  kernel.task("round", (body, population, thread) => body.call(resample, population, thread));
  const team = kernel.start();
  columns.attach(team);
  return {
    close: () => team.close(),
    run(given, seed) {
      weights.values.set(given);
      origins.values.set([...given.keys()]);
      bins.values.set(origins.values.map((at) => at % BINS));
      seeds.values[0] = seed;
      team.run("round", 1);
      return { weights: weights.values, origins: origins.values };
    },
  };
}

it("keeps each bin's weight over 90 decades, and on average each walker's", () => {
  const random = new Random("resampling");
  const scaleOf = (at) => 10 ** (-30 * (at % BINS));
  const given = new Float64Array(COUNT).map((_, at) => (at % 7 === 0 ? 0 : scaleOf(at) * random.uniform()));
  const totals = new Float64Array(BINS);
  given.forEach((weight, at) => (totals[at % BINS] += weight));
  const [trials, inherited] = [4000, new Float64Array(COUNT)];
  let worstLoss = 0;
  closing(openResampler(), (resampler) => {
    for (let trial = 0; trial < trials; trial++) {
      const { weights, origins } = resampler.run(given, random.word());
      const kept = new Float64Array(BINS);
      weights.forEach((weight, at) => {
        kept[origins[at] % BINS] += weight;
        inherited[origins[at]] += weight / trials;
      });
      worstLoss = Math.max(worstLoss, ...kept.map((total, bin) => Math.abs(total / totals[bin] - 1)));
    }
  });
  expect(worstLoss).toBeLessThan(1e-12);
  expect(Math.max(...inherited.map((weight, at) => Math.abs(weight - given[at]) / scaleOf(at)))).toBeLessThan(
    0.08,
  );
});
