import type { SampleSet } from "@eprnet/dynamics";
import { mean, Random, range, thinRows } from "@eprnet/kernels";
import { NonFiniteLoss, type Term, train } from "@eprnet/network";
import type { Potential } from "@eprnet/potentials";
import { compileFlow, type Flow, logScale } from "@eprnet/potentials/forms/flow";
import { StepFailed, type StepTools } from "@eprnet/stage";
import { initialFlow } from "./initial.ts";
import { likelihoodBackend } from "./likelihood.ts";
import { flowOptimiser } from "./optimiser.ts";
import type { FlowParameters } from "./parameters.ts";
import { splitSamples } from "./split.ts";
import { whitening } from "./whitening.ts";

/** The held-out likelihood is measured this often in a run that does not stop early. */
const CHECKS = 20;
const MOST_HELD_OUT = 5000;

/** Endless minibatches, which pass over the points in a new order each time. */
function* minibatches(
  points: Float64Array,
  size: number,
  batchSize: number,
  random: Random,
): Generator<Term, never> {
  const order = range(points.length / size);
  const length = Math.min(batchSize, order.length);
  for (;;) {
    random.shuffle(order);
    for (let first = 0; first + length <= order.length; first += length)
      yield { rows: { points }, chosen: order.slice(first, first + length), strength: 1 };
  }
}

/** Maximises the likelihood by Adam, and returns the flow that did best on held-out samples. */
export async function fitFlow(
  samples: SampleSet,
  options: FlowParameters,
  progress: StepTools["progress"],
): Promise<{ readonly flow: Flow } & Pick<Potential, "history" | "snapshots">> {
  const { blocks, hidden, bins, bound, steps, learningRate } = options;
  const size = samples.variables.length;
  const random = new Random("flow-baseline", options.seed);
  const { training, heldOut } = splitSamples(samples, options.heldOut, random);
  const architecture = { ...whitening(training, samples.variables), blocks, hidden, bins, bound };
  const { parameters } = initialFlow(architecture, random);
  const backend = await likelihoodBackend(architecture);
  const batches = minibatches(training, size, options.batchSize, random);
  const checked = thinRows(heldOut, size, MOST_HELD_OUT);
  const rounds = Math.min(CHECKS, steps);
  const stepsAfter = (round: number): number => Math.round(((round + 1) * steps) / rounds);
  const history = { step: [] as number[], training: [] as number[], "held-out": [] as number[] };
  let best = { loss: Infinity, step: 0, parameters };
  const bestByRound: Float64Array[] = [];

  try {
    train({
      optimiser: flowOptimiser(backend, { architecture, parameters }, options),
      parameters,
      rounds,
      *batches(round) {
        for (let step = stepsAfter(round - 1); step < stepsAfter(round); step++) yield [batches.next().value];
      },
      observe(round, [trainingLoss]) {
        const step = stepsAfter(round);
        const { logDensity } = compileFlow({ architecture, parameters }).forward(checked);
        const loss = logScale(architecture) - mean(logDensity);
        if (!Number.isFinite(loss)) throw new NonFiniteLoss(round);
        if (loss < best.loss) best = { loss, step, parameters: parameters.slice() };
        bestByRound.push(best.parameters);
        history.step.push(step);
        history.training.push(trainingLoss);
        history["held-out"].push(loss);
        progress(step / steps, `held-out loss ${loss.toPrecision(4)}`);
        return step - best.step >= options.patience ? "stop" : undefined;
      },
    });
  } catch (error) {
    if (!(error instanceof NonFiniteLoss)) throw error;
    throw new StepFailed({ message: `${error.message} Set a learningRate below ${learningRate}.` });
  }

  const done = history.step.length;
  const kept = new Set(
    range(Math.min(done, options.snapshots)).map(
      (index, _, { length }) => Math.ceil(((index + 1) * done) / length) - 1,
    ),
  );
  const snapshots = [...kept].map((round) => ({
    fraction: history.step[round] / history.step[done - 1],
    arrays: { parameters: bestByRound[round] },
  }));
  return {
    flow: { architecture, parameters: best.parameters },
    history: Object.fromEntries(
      Object.entries(history).map(([name, column]) => [name, Float64Array.from(column)]),
    ),
    snapshots: snapshots.length > 0 ? snapshots : undefined,
  };
}
