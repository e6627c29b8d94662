import type { Equations } from "@eprnet/dynamics";
import { definedTest, singularitiesAmong } from "@eprnet/dynamics/control";
import { boundsOf, concatenate, dot, peaksOf, Random } from "@eprnet/kernels";
import type { State } from "./draft-field.ts";
import { type FirstTrajectory, startingSizes } from "./reduce.ts";
import type { Reduced, Remainder } from "./totals.ts";

const POLE_PROBES = 1024;

/** The states that an imported model is meant for: on the file's side of every pole, and within its totals. */
export class Domain {
  readonly equations: Equations;
  /** How large each variable gets on the first trajectory. */
  readonly sizes: State;
  /** The species that the first trajectory keeps from going below 0. */
  readonly species: readonly boolean[];
  /** Whether the drift has a value at a state, with no pole between it and the first trajectory. */
  readonly isDefined: (state: State) => boolean;
  private readonly home: State;
  private readonly remainders: readonly Remainder[];
  private readonly random = new Random("attractors");

  constructor({ draft, equations, first, turns, remainders }: Reduced & FirstTrajectory) {
    const size = draft.variables.length;
    const guesses = startingSizes(draft);
    [this.equations, this.home, this.remainders] = [equations, first.end, remainders];
    // A variable that never leaves zero shows no size of its own.
    this.sizes = peaksOf(first.visited, size).map((peak, axis) =>
      turns[axis]
        ? turns[axis] / 2
        : peak < 0.01 * guesses[axis] && Math.abs(first.end[axis]) <= 1e-4 * peak
          ? guesses[axis]
          : Math.max(peak, draft.variables[axis].span?.[1] ?? 0),
    );
    const { low } = boundsOf(first.visited, size);
    this.species = draft.variables.map(
      ({ species }, axis) => species === true && low[axis] > -1e-4 * this.sizes[axis],
    );
    const quiet = { ...equations, diffusion: undefined };
    const probes = (): Float64Array =>
      concatenate(
        Array.from({ length: POLE_PROBES }, (_, at) =>
          this.anywhere(this.species, [2, 10, 1000][Math.floor((3 * at) / POLE_PROBES)], this.sizes),
        ),
      );
    const test = definedTest(quiet, singularitiesAmong(quiet, probes, first.end).poles);
    this.isDefined = (state) => test(state)[0] === 1;
  }

  readonly admits = (state: State): boolean =>
    this.remainders.every(
      ({ total, weights }) =>
        total - dot(weights, state) > -1e-4 * (Math.abs(total) + dot(weights.map(Math.abs), this.sizes)),
    ) && this.isDefined(state);

  private anywhere(nonNegative: readonly boolean[], reach: number, sizes: State): State {
    const { random } = this;
    // Switches have states in which some variables are off, so a power pulls many values towards zero.
    const spread = [1, 3, 10][random.below(3)];
    return sizes.map(
      (size, axis) =>
        (nonNegative[axis] || random.uniform() < 0.5 ? 1 : -1) * reach * size * random.uniform() ** spread,
    );
  }

  /** A state in the domain, up to `reach` times some sizes. */
  draw(nonNegative: readonly boolean[], reach: number, sizes = this.sizes): State {
    const { random, home } = this;
    let state = this.anywhere(nonNegative, reach, sizes);
    for (let pulls = 0; pulls < 60 && !this.admits(state); pulls++) {
      const exceeded = this.remainders.filter(({ total, weights }) => dot(weights, state) > total);
      state = state.map((value, axis) =>
        exceeded.length > 0 && exceeded.every(({ weights }) => weights[axis] === 0)
          ? value
          : value + random.uniform() * (home[axis] - value),
      );
    }
    return state;
  }
}
