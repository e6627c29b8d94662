import type { Field, Model, SampleSet, Variable, WeightedSamples } from "@eprnet/dynamics";
import type { Network } from "@eprnet/network";
import type { Coverage } from "@eprnet/potentials";
import type { StepTools } from "@eprnet/stage";
import { deserialize, serialize } from "node:v8";

/** What a recipe is given, over the variables of the potential. It never sees a reference potential. */
export interface Problem {
  readonly variables: readonly Variable[];
  readonly noise: number;
  readonly field: Field;
  readonly samples: SampleSet;
  readonly enhanced: readonly SampleSet[];
  readonly weighted?: WeightedSamples;
  /** The model, when the samples are whole states of it and so can be moved on. */
  readonly model?: Omit<Model, "potential">;
}

export interface Fit {
  readonly network: Network;
  readonly method: string;
  readonly history: Readonly<Record<string, Float64Array>>;
  readonly coverage: Coverage;
  readonly extent?: Coverage;
  /** The network at earlier fractions of the work. */
  readonly snapshots?: ReadonlyArray<{ readonly fraction: number; readonly network: Network }>;
}

/** The losses of each round, as columns after one that counts the rounds. */
export function historyOf<Name extends string>(
  unit: string,
  names: readonly Name[],
  rounds: ReadonlyArray<Readonly<Record<Name, number>>>,
): Fit["history"] {
  const columns = names.map((name) => [name, Float64Array.from(rounds, (losses) => losses[name])] as const);
  return { [unit]: Float64Array.from(rounds, (_, round) => round + 1), ...Object.fromEntries(columns) };
}

/** The state that a stopped run saved, or else `fresh`; and a function to call wherever a state could be resumed. */
export function resumable<State>({ checkpoint }: StepTools, fresh: State): [State, (state: State) => void] {
  const saved = checkpoint.load();
  return [saved ? (deserialize(saved) as State) : fresh, (state) => checkpoint.offer(() => serialize(state))];
}

/** Whether a round is one of `count` spread evenly over a run. */
export const isSnapshotRound = (round: number, rounds: number, count: number): boolean =>
  Math.floor(((round + 1) * count) / rounds) > Math.floor((round * count) / rounds);
