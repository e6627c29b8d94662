import { Count, defaulted, NonNegative, optional, Positive, seed } from "@eprnet/stage";
import * as Schema from "effect/Schema";

export const TrainerParameters = Schema.Struct({
  optimizer: defaulted(
    Schema.Literals(["auto", "gauss-newton", "adam"]),
    "auto",
    "auto is Gauss-Newton up to 2,000 parameters and a scaled Adam beyond; adam is the paper's recipe.",
  ),
  hidden: optional(
    Schema.NonEmptyArray(Count),
    "The widths of the hidden layers; chosen by the problem when absent, and 20, 20, 20 for adam.",
  ),
  iterations: defaulted(Count, 300, "The most Gauss-Newton iterations, or tens of steps of the scaled Adam."),
  driftFeatures: defaulted(
    Schema.Boolean,
    true,
    "Gauss-Newton on a full potential: where the valley is thin, the drift across it is an input of the network.",
  ),
  densityWeight: defaulted(
    NonNegative,
    1,
    "Reduced potentials: the weight of the samples' histogram beside P-EPR and P-HJB.",
  ),
  loss: defaulted(
    Schema.Literals(["enhanced", "epr", "hjb"]),
    "enhanced",
    "Adam: λ₁ EPR + λ₂ HJB, or one of the two alone.",
  ),
  eprWeight: defaulted(NonNegative, 1, "Adam: λ₁."),
  hjbWeight: defaulted(NonNegative, 1, "Adam: λ₂."),
  epochs: defaulted(Count, 3000, "Adam: passes over the samples."),
  batchSize: defaulted(Count, 1024, "Adam: points of each loss in one step."),
  learningRate: defaulted(Positive, 0.001, "Adam: the learning rate."),
  finalLearningRate: optional(
    Positive,
    "Adam: the rate falls to this along a cosine; it is constant when absent.",
  ),
  moveSamples: defaulted(Schema.Boolean, true, "Adam: move simulated samples by one time step each epoch."),
  standardize: defaulted(
    Schema.Boolean,
    false,
    "Adam: centre and scale the network's inputs, which the paper does not.",
  ),
  backend: defaulted(
    Schema.Literals(["wasm", "tfjs"]),
    "wasm",
    "Adam: threaded WebAssembly SIMD, or TensorFlow.js.",
  ),
  snapshots: defaulted(
    Schema.Int.check(Schema.isGreaterThanOrEqualTo(0)),
    0,
    "Keep the network at this many points of the run, to plot error against time.",
  ),
  seed,
});

export type TrainerParameters = typeof TrainerParameters.Type;

/** The settings that only the paper's recipe reads. */
export const PAPER_SETTINGS = [
  "loss",
  "epochs",
  "batchSize",
  "learningRate",
  "finalLearningRate",
  "moveSamples",
  "standardize",
  "backend",
  "eprWeight",
  "hjbWeight",
] as const;
