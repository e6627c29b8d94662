import { endsOf, equationsOf, type Model, type SampleSet } from "@eprnet/dynamics";
import { constant, mul, sum } from "@eprnet/expressions";
import { columnMoments, compileFormulas, Random, takeRows } from "@eprnet/kernels";
import type { Warning } from "@eprnet/stage";

/** An imbalance must be this many standard errors, and this share of the noise's term, to be reported. */
const [SIGNIFICANT, MATERIAL] = [5, 0.15];

/** Far more numbers than it takes to see an imbalance of that size. */
const MOST_NUMBERS = 4e6;

function someOf({ variables, points, trajectory }: SampleSet): Pick<SampleSet, "points" | "trajectory"> {
  if (points.length <= MOST_NUMBERS) return { points, trajectory };
  const [size, random, numbers] = [variables.length, new Random("steadiness"), new Map<number, number>()];
  const rows = Int32Array.from({ length: MOST_NUMBERS / size }, () => random.below(trajectory.length));
  return {
    points: takeRows(points, size, rows),
    trajectory: rows.map(
      (row) => numbers.get(trajectory[row]) ?? numbers.set(trajectory[row], numbers.size).size - 1,
    ),
  };
}

/**
 * In a steady state, E[Fᵢ g + D aᵢᵢ g′] = 0 for any g(xᵢ) that vanishes at the walls. With g = tanh(z)·w, where z is
 * xᵢ standardised and w falls to zero at each wall, that balances the drift's pull against the noise's push.
 * Samples from another noise level, other units or an early transient break it. Wrong weights of wells do not.
 */
export function checkSteadiness(model: Model, samples: SampleSet): Warning | undefined {
  const { points, trajectory } = someOf(samples);
  const { variables, drift, diffusion } = equationsOf(model);
  const size = variables.length;
  const variances = variables.map((_, axis) =>
    diffusion ? sum(diffusion[axis].map((entry) => mul(entry, entry))) : constant(1),
  );
  const values = compileFormulas([...drift, ...variances], variables)(points);
  const { mean, deviation } = columnMoments(points, size);
  const groups = trajectory.reduce((most, index) => Math.max(most, index + 1), 0);

  for (const [axis, variable] of model.variables.entries()) {
    const [[low, high], width] = [endsOf(variable), deviation[axis]];
    if (!(width > 0))
      return {
        code: "samples-not-steady",
        message: `Every sample has the same ${variable.name}, which noise would not allow. Check the column.`,
      };
    const g = (x: number): number =>
      Math.tanh((x - mean[axis]) / width) * Math.tanh((x - low) / width) * Math.tanh((high - x) / width);
    const [pulls, pushes] = [new Float64Array(groups), new Float64Array(groups)];
    trajectory.forEach((group, row) => {
      const x = points[row * size + axis];
      pulls[group] -= values[2 * row * size + axis] * g(x);
      pushes[group] +=
        (model.noise * values[(2 * row + 1) * size + axis] * (g(x + 1e-4 * width) - g(x - 1e-4 * width))) /
        (2e-4 * width);
    });
    const [pull, push] = [pulls, pushes].map((terms) => terms.reduce((total, term) => total + term, 0));
    const error = Math.sqrt(
      pulls.reduce((total, term, group) => total + (term - pushes[group] - (pull - push) / groups) ** 2, 0),
    );
    // With no noise of its own, a variable has no push to compare with.
    if (push === 0 || Math.abs(pull - push) <= Math.max(SIGNIFICANT * error, MATERIAL * Math.abs(push)))
      continue;
    const implied = (model.noise * pull) / push;
    return {
      code: "samples-not-steady",
      message:
        `The samples do not follow this model's steady state at D = ${model.noise}` +
        (implied > 0
          ? `: the spread of ${variable.name} suits D = ${implied.toPrecision(2)}. `
          : `, as the drift of ${variable.name} shows. `) +
        "Check the noise (here dx = F dt + √(2D) σ dw), the parameters and the units, and leave out any transient.",
    };
  }
  return undefined;
}
