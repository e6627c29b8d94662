import { type AttractorSearch, isStiff, slowestRelaxation, statesOnAll } from "@eprnet/attractors";
import { hasHazards, type Method, type Model, type SampleSet, simulate, stepsWithin } from "@eprnet/dynamics";
import { validStates } from "@eprnet/dynamics/control";
import type { Random, Threads } from "@eprnet/kernels";

/** Of one core, by a count of operations. */
const SECONDS = 0.2;
const [FEWEST, PLENTY] = [64, 512];
/** The most steps of each trajectory before its first sample. It takes as many again for the samples. */
const [SHORTEST, LONGEST] = [500, 4000];
export const SAMPLES = 24_000;

/** A short simulation from the attractors. It may neither fill the wells nor cross between them. */
export function briefRun(model: Model, search: AttractorSearch, random: Random, threads: Threads): SampleSet {
  function run(scheme: Method): SampleSet {
    const allowed = stepsWithin(model, scheme, SECONDS) / 2;
    const count = Math.max(FEWEST, Math.min(PLENTY, Math.floor(allowed / LONGEST)));
    const stepLimit = Math.max(SHORTEST, Math.min(LONGEST, allowed / count));
    return simulate({
      model,
      noise: model.noise,
      scheme,
      start: search.sets.length > 0 ? statesOnAll(search, count, random) : validStates(model, count, random),
      stepLimit,
      relaxationTime: slowestRelaxation(search),
      snapshots: Math.ceil(Math.min(SAMPLES / count, stepLimit / 10)),
      random,
      threads,
    });
  }
  const plain = hasHazards(model) || isStiff(search) ? undefined : run("heun");
  return plain?.simulation?.lost === 0 ? plain : run("controlled");
}
