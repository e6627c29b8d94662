import { type Body, type Code, type Column, Columns, f64, i32, type Kernel, select } from "@eprnet/kernels";

/** This share of the walkers goes to the bins in proportion to their weights, and the rest to their claims. */
const BY_WEIGHT = 0.1;

export interface Resampling {
  /** The walkers of population g lie from `firsts`[g] to before `firsts`[g + 1]. */
  readonly firsts: Column<Int32Array>;
  /** One for each population, new in each round. */
  readonly seeds: Column<Int32Array>;
  readonly weights: Column<Float64Array>;
  readonly bins: Column<Int32Array>;
  readonly walkerCount: number;
  readonly binCount: number;
  /** A bin's claim on its population's walkers. */
  claim(body: Body, bin: Code, weight: Code): Code;
  copyState(body: Body, from: Code, to: Code): void;
}

const increment = (body: Body, counter: Code, by: Code | number = 1): void =>
  body.set(counter, i32.add(counter, by));
const lesser = (a: Code, b: Code): Code => select(i32.lt_s(a, b), a, b);

/** The high bits of a linear congruential generator, which is enough for one phase a bin. */
function uniform(body: Body, seed: Code): Code {
  body.set(seed, i32.add(i32.mul(seed, 1664525), 1013904223));
  return f64.mul(f64.add(f64.convert_i32_u(seed), 0.5), 2 ** -32);
}

/**
 * Defines a function of a population and a thread. It splits and merges walkers by systematic resampling, so that each
 * bin has its share of them, with equal weights and its total kept. One with no weight leaves its place to another.
 */
export function defineResampling(kernel: Kernel, given: Resampling): string {
  const { firsts, seeds, weights, bins, walkerCount, binCount } = given;
  const scratch = new Columns(kernel);
  const slots = kernel.threads.limit * binCount;
  // By bin: its weight, its claim and then its walkers' weight, where its draw stands, and the walkers that it is due.
  const [totals, shares, phases] = [0, 1, 2].map(() => scratch.reals(slots));
  const due = scratch.integers(slots);
  const [occupied, vacant, parents] = [0, 1, 2].map(() => scratch.integers(walkerCount + 1));

  return kernel.define("resample", 2, (body, population, thread) => {
    const [first, end] = [0, 1].map((next) => body.integer(firsts.at(population, next)));
    const [base, seed] = [i32.mul(thread, binCount), seeds.at(population)].map((value) =>
      body.integer(value),
    );
    const [listed, holes, copies] = [0, 1, 2].map(() => body.integer(first));
    const [whole, claimed] = [0, 1e-300].map((value) => body.real(f64.of(value)));
    const slotOf = (walker: Code): Code => body.integer(i32.add(base, bins.at(walker)));
    const eachBin = (write: (slot: Code, at: Code) => void): void =>
      body.loop(first, listed, 1, (at) => write(body.integer(occupied.at(at)), at));

    function gather(walker: Code): void {
      const [slot, weight] = [slotOf(walker), body.real(weights.at(walker))];
      body.when(i32.and(f64.eq(totals.at(slot), 0), f64.gt(weight, 0)), () => {
        occupied.set(body, listed, slot);
        increment(body, listed);
      });
      totals.add(body, slot, weight);
    }

    function weigh(slot: Code): void {
      shares.set(body, slot, given.claim(body, body.integer(i32.sub(slot, base)), totals.at(slot)));
      body.set(claimed, f64.add(claimed, shares.at(slot)));
      body.set(whole, f64.add(whole, totals.at(slot)));
    }

    /** Every bin keeps one walker, and the rest are dealt out. */
    function allot(): void {
      const [spare, dealt] = [i32.sub(end, listed), 0].map((value) => body.integer(value));
      const reached = body.real(uniform(body, seed));
      eachBin((slot, at) => {
        const byClaim = f64.mul(1 - BY_WEIGHT, f64.div(shares.at(slot), claimed));
        const byWeight = f64.mul(BY_WEIGHT, f64.div(totals.at(slot), whole));
        body.set(reached, f64.add(reached, f64.mul(f64.convert_i32_s(spare), f64.add(byClaim, byWeight))));
        const upTo = body.integer(
          select(i32.eq(i32.add(at, 1), listed), spare, lesser(spare, i32.trunc_sat_f64_s(reached))),
        );
        due.set(body, slot, i32.add(1, i32.sub(upTo, dealt)));
        body.set(dealt, upTo);
        shares.set(body, slot, f64.div(totals.at(slot), f64.convert_i32_s(due.at(slot))));
        phases.set(body, slot, uniform(body, seed));
        totals.set(body, slot, 0);
      });
    }

    function breed(walker: Code): void {
      const [slot, children] = [slotOf(walker), body.integer(0)];
      body.when(f64.gt(weights.at(walker), 0), () => {
        const phase = body.real(f64.add(phases.at(slot), f64.div(weights.at(walker), shares.at(slot))));
        body.set(children, lesser(due.at(slot), body.integer(i32.trunc_sat_f64_s(phase))));
        phases.set(body, slot, f64.sub(phase, f64.convert_i32_s(children)));
        due.add(body, slot, i32.sub(0, children));
        weights.set(body, walker, shares.at(slot));
      });
      body.when(i32.eqz(children), () => {
        vacant.set(body, holes, walker);
        // Rounding may leave a bin one walker short, and then this place stays empty.
        weights.set(body, walker, 0);
        increment(body, holes);
      });
      body.loop(1, children, 1, () => {
        parents.set(body, copies, walker);
        increment(body, copies);
      });
    }

    function copy(at: Code): void {
      const [parent, child] = [parents, vacant].map((list) => body.integer(list.at(at)));
      given.copyState(body, parent, child);
      weights.set(body, child, weights.at(parent));
      bins.set(body, child, bins.at(parent));
    }

    body.loop(first, end, 1, gather);
    eachBin(weigh);
    allot();
    body.loop(first, end, 1, breed);
    body.loop(first, copies, 1, copy);
  });
}
