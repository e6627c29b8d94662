import { residualsOf } from "@eprnet/accuracy";
import { equationsOf, fieldOf, haveMixed, type WeightedSamples } from "@eprnet/dynamics";
import { columnMoments, Random, range, takeRows } from "@eprnet/kernels";
import {
  compute,
  defineStage,
  input,
  modelKind,
  optionalInput,
  potentialKind,
  requireSameSystem,
  samplesKind,
  seed,
  weightedKind,
} from "@eprnet/stage";
import { basinMasses, findCells } from "@eprnet/wells";
import { depthDoubt, TOLERATED_DEPTH } from "./checks/depths.ts";
import { crossBasins, sharesOf } from "./checks/samples.ts";
import { sampledPotential } from "./trial.ts";
import * as Schema from "effect/Schema";

/** Thinning that would leave fewer samples than this does more harm than good. */
const FEWEST = 5000;

/** Whether a potential's wells agree with a weighted ensemble's probabilities, and are surer. `doubt` is that in their depths. */
function improveOn(
  { probabilities }: NonNullable<WeightedSamples["kinetics"]>,
  wells: ReturnType<typeof basinMasses>,
  doubt: number,
): boolean {
  const errors = wells.map(({ error }) => Math.hypot(error, doubt));
  return (
    Math.max(...errors) < Math.max(...probabilities.map(({ logError }) => logError)) &&
    probabilities.every(
      ({ value, logError }, at) =>
        Math.abs(Math.log(wells[at].share / value)) < 4 * Math.hypot(logError, errors[at]),
    )
  );
}

export const basinBalancer = defineStage({
  name: "basin-balancer",
  description:
    "Thins samples that have not mixed to the basin weights of a full potential, if its well depths are sure.",
  parameters: Schema.Struct({ seed }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Samples whose shares of the basins may reflect where they started."),
    potential: input(potentialKind, "The potential in all variables."),
    weighted: optionalInput(
      weightedKind,
      "The weighted samples that came with them. Their probabilities stand unless the potential's are surer.",
    ),
  },
  outputs: { samples: samplesKind },
  inLogarithms: true,
  run: ({ parameters, inputs: { model, samples, potential, weighted } }) =>
    compute(() => {
      requireSameSystem(model, "samples", samples);
      requireSameSystem(model, "potential", potential);
      // Samples that are passed on unchanged keep their record of not mixing, and the evaluator warns of it.
      const { simulation, points, trajectory, variables } = samples;
      if (!simulation || haveMixed(samples)) return { samples };
      const random = new Random("basin-balancer", parameters.seed);
      const landscape = sampledPotential(model, samples, potential);
      const basins = findCells(landscape);
      if (basins.minima.length === 1) return { samples };
      const labels = basins.label(points);
      if (crossBasins(samples, labels)) return { samples };
      const field = fieldOf(equationsOf(model));
      const residuals = residualsOf(
        potential,
        field,
        columnMoments(landscape.samples, variables.length).deviation,
      );
      const doubt = depthDoubt(landscape, basins, field, residuals, random);
      if (doubt > TOLERATED_DEPTH) return { samples };

      const shares = sharesOf(labels, basins.minima.length);
      const masses = basinMasses(landscape, basins, points, labels, random);
      const kinetics = weighted?.kinetics;
      const cells = kinetics && basins.label(Float64Array.from(kinetics.attractors.flat()));
      const wells = cells && Array.from(cells, (cell) => masses[cell]);
      if (wells && (new Set(cells).size < cells.length || !improveOn(kinetics, wells, doubt)))
        return { samples };
      const wanted = masses.map(({ share }, cell) => share / shares[cell] || 0);
      const scarcest = Math.max(...wanted);
      const kept = range(labels.length).filter((row) => random.uniform() * scarcest < wanted[labels[row]]);
      if (kept.length < Math.min(FEWEST, labels.length / 2) || wanted.includes(0)) return { samples };
      const balanced = {
        points: takeRows(points, variables.length, kept),
        trajectory: kept.map((row) => trajectory[row]),
      };
      const balancedTo = wells?.map(({ share }) => share);
      return {
        samples: { ...samples, ...balanced, simulation: { ...simulation, memory: undefined, balancedTo } },
      };
    }),
});
