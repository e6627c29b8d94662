import {
  type AttractorSearch,
  isStiff,
  relaxationTime,
  slowestRelaxation,
  statesOn,
  statesOnAll,
} from "@eprnet/attractors";
import {
  chooseMethod,
  type Model,
  openEnsemble,
  reflectInside,
  stepCost,
  survivors,
  turnsIn,
  type Variable,
} from "@eprnet/dynamics";
import { closing, concatenate, type Random, takeRows, type Threads } from "@eprnet/kernels";
import { StepFailed } from "@eprnet/stage";
import type { Motion } from "./populations.ts";
import { ProgressCoordinate } from "./progress.ts";
import type { WaysOut } from "./ways-out.ts";

const PILOTS = 1024;
const MOST_PILOT_STEPS = 2000;

/** Some states, each within one turn and again on the nearer of the turns beside it, so that distances across a seam are right. */
function withImages(variables: readonly Variable[], states: Float64Array): Float64Array {
  const size = variables.length;
  return variables.reduce(
    (all, { walls, range: [low, high] }, axis) => {
      if (walls !== "periodic") return all;
      const turned = all.map((x, at) =>
        at % size !== axis ? x : x + (2 * x < low + high ? high - low : low - high),
      );
      return concatenate([all, turned]);
    },
    turnsIn(variables) ? reflectInside(variables, states) : states,
  );
}

/** Measures the fluctuations in each well by a short plain run, and says how its walkers are to move. */
export function setUp(
  model: Model,
  search: AttractorSearch,
  random: Random,
  threads: Threads,
  ways: WaysOut,
): Motion[] {
  const { sets, field } = search;
  const { space } = field;
  const { size } = space;
  const count = Math.max(Math.ceil(PILOTS / sets.length), 8 * size, 64);
  const onAttractors = sets.map((_, label) => statesOn(search, label, count, random));
  const shortestStep = slowestRelaxation(search) / MOST_PILOT_STEPS;
  const method = isStiff(search)
    ? "controlled"
    : chooseMethod(model, statesOnAll(search, count, random), shortestStep, threads);
  const pilots = closing(
    openEnsemble(method, { model, start: onAttractors[0], random, threads }),
    (ensemble) => {
      const steps = onAttractors.map((start, label) => {
        ensemble.place(start);
        // Heun's error goes as the square of the step, and a rate's as that times its barrier. Controlled steps see to their own.
        return (
          ensemble.settle(model.noise) /
          (method === "heun" ? Math.sqrt(Math.max(4, ways.depths[label] / 4)) : 1)
        );
      });
      return onAttractors.map((start, label) => {
        // A fixed step must also suit the wells at which walkers arrive.
        const timeStep = method === "controlled" ? steps[label] : Math.min(...steps);
        const relaxation = Math.max(relaxationTime(sets[label]) ?? slowestRelaxation(search), 25 * timeStep);
        const states = ensemble.propagate(
          start,
          Math.min(MOST_PILOT_STEPS, Math.ceil((2 * relaxation) / timeStep)),
          timeStep,
          model.noise,
        );
        return { timeStep, relaxation, states: takeRows(states, size, survivors(states, size)) };
      });
    },
  );
  if (pilots.some(({ states }) => states.length < (count * size) / 2))
    throw new StepFailed({
      message: `Most trajectories blew up at D = ${model.noise}. Lower the noise, or add walls where the drift ends.`,
    });
  const coordinate = new ProgressCoordinate(
    sets.map(({ points }) => withImages(model.variables, space.toModel(points))),
    pilots.map(({ states }) => states),
    space.scale,
    ways,
  );
  const costs = {
    step: stepCost(model, method),
    round: 50 + 0.3 * coordinate.cost + size + 1.5 * sets.length,
  };
  return pilots.map((pilot, label) => ({
    ...pilot,
    descent: Math.max(...coordinate.channelsOf(label).map(({ to }) => pilots[to].relaxation)),
    states: coordinate.residents[label],
    model,
    method,
    random,
    threads,
    coordinate,
    label,
    costs,
  }));
}
