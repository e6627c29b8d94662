import { equationsOf, fieldOf, haveTrueShares } from "@eprnet/dynamics";
import { Random, range, takeRows } from "@eprnet/kernels";
import {
  compute,
  defineStage,
  input,
  modelKind,
  potentialKind,
  requireSameSystem,
  samplesKind,
  seed,
} from "@eprnet/stage";
import { basinMasses, findCells } from "@eprnet/wells";
import { depthFinding } from "./checks/equation.ts";
import { sharesOf } from "./checks/samples.ts";
import { sampledPotential } from "./judge.ts";
import * as Schema from "effect/Schema";

/** Thinning that would leave fewer samples than this does more harm than good. */
const FEWEST = 5000;

export const basinBalancer = defineStage({
  name: "basin-balancer",
  description:
    "Thins samples that have not mixed to the basin weights of a full potential, if its well depths are sure.",
  parameters: Schema.Struct({ seed }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Samples whose shares of the basins may reflect where they started."),
    potential: input(potentialKind, "The potential in all variables."),
  },
  outputs: { samples: samplesKind },
  run: ({ parameters, inputs: { model, samples, potential } }) =>
    compute(() => {
      requireSameSystem(model, "samples", samples);
      requireSameSystem(model, "potential", potential);
      // Samples that are passed on unchanged keep their record of not mixing, and the evaluator warns of it.
      const { simulation, points, trajectory, variables } = samples;
      if (!simulation || haveTrueShares(samples)) return { samples };
      const random = new Random("basin-balancer", parameters.seed);
      const landscape = sampledPotential(model, samples, potential);
      const basins = findCells(landscape);
      if (basins.minima.length === 1) return { samples };
      const depths = depthFinding(landscape, basins, fieldOf(equationsOf(model)), random);
      if (!(depths.value <= depths.limit)) return { samples };

      const labels = basins.label(points);
      const shares = sharesOf(labels, basins.minima.length);
      const wanted = basinMasses(landscape, basins, points, labels, random).map(
        ({ share }, cell) => share / shares[cell] || 0,
      );
      const scarcest = Math.max(...wanted);
      const kept = range(labels.length).filter((row) => random.uniform() * scarcest < wanted[labels[row]]);
      if (kept.length < Math.min(FEWEST, labels.length / 2) || wanted.includes(0)) return { samples };
      const balanced = {
        points: takeRows(points, variables.length, kept),
        trajectory: kept.map((row) => trajectory[row]),
      };
      return { samples: { ...samples, ...balanced, simulation: { ...simulation, memory: undefined } } };
    }),
});
