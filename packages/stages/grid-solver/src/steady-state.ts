import { kineticsOf } from "@eprnet/attractors";
import {
  equallyWeighted,
  localEntropyProduction,
  type Model,
  type SampleSet,
  variableNames,
  type WeightedSamples,
} from "@eprnet/dynamics";
import { along, deviation, mean, range } from "@eprnet/kernels";
import { interpolateGrid } from "@eprnet/potentials/forms/grid";
import type { FokkerPlanck } from "./equation.ts";
import { basinMassesOn, entropyProductionOn, ratesBetween } from "./generator.ts";
import { gridOf } from "./mesh.ts";
import type { Refined } from "./refine.ts";
import { drawSamples } from "./result.ts";

const SAMPLES = 20_000;
/** The entropy production of an equilibrium is the square of an error, and this share of ⟨‖F‖²⟩ is its rounding. */
const ROUNDING = 1e-10;

/** A solution as samples, with the wells' weights and rates. `isWhole` says that it is of the model, and not of a part cut off. */
export function steadyStateOf(
  model: Model,
  equation: FokkerPlanck,
  { solution, coarser, rates: [fine, coarse] }: Refined,
  isWhole: boolean,
): { samples: SampleSet; weighted: WeightedSamples } {
  const { field, noise, attractors } = equation;
  const variables = variableNames(model);
  const points = drawSamples(solution, SAMPLES);
  const samples = { variables, points, trajectory: range(SAMPLES), noise };
  const weighted = equallyWeighted(samples, noise);
  if (!isWhole) return { samples, weighted };

  const [value, rough] = [solution, coarser].map((each) => entropyProductionOn(equation, each));
  const forces = mean(
    localEntropyProduction(field.at(points, noise), new Float64Array(points.length), variables.length).filter(
      Number.isFinite,
    ),
  );
  // The error of U counts where the probability is, and each mesh's U starts from its own lowest cell.
  const gaps = [solution, coarser].map(
    ({ mesh, heights }) => interpolateGrid(gridOf(mesh, heights))(points).value,
  );
  const solved = {
    entropyProduction: { value, standardError: Math.max(Math.abs(value - rough), ROUNDING * forces) },
    errorOverNoise: deviation(along(gaps[0], -1, gaps[1]).filter(Number.isFinite)),
  };
  const states = attractors.map((own) => [...own.subarray(0, variables.length)]);
  const kinetics = fine && coarse && kineticsOf(states, { source: "grid", rates: [fine], control: [coarse] });
  if (!kinetics) return { samples, weighted: { ...weighted, solved } };
  const basins = basinMassesOn(
    model,
    [solution, coarser],
    Math.min(...kinetics.probabilities.map((each) => each.value)),
  );
  const probabilities = kinetics.probabilities.map((visited, label) =>
    basins
      ? {
          value: basins[0][label],
          logError: Math.max(visited.logError, Math.abs(Math.log(basins[0][label] / basins[1][label]))),
        }
      : visited,
  );
  const [rates, control] = [solution, coarser].map((each) => [ratesBetween(equation, each, true)!]);
  return {
    samples,
    weighted: { ...weighted, solved, kinetics: { ...kinetics, probabilities, rates, control } },
  };
}
