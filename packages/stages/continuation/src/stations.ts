import { type LimitSet, searchOf } from "@eprnet/attractors";
import { inLogarithms, type Model, rescaled, type Variable, variableNames, wallsOf } from "@eprnet/dynamics";
import { quantile, takeColumns } from "@eprnet/kernels";
import { Axis } from "./axis.ts";
import type { Layout } from "./family.ts";
import { phaseDiffusionOf } from "./phase-diffusion.ts";

/** A variable spans decades when its values on the attractors differ by this factor; one below this share of the greatest is 0. */
const [DECADES, VANISHED] = [100, 1e-10];

/** What is known of the drift at one scanned value, in the coordinates of the family. */
export interface Station {
  readonly share: number;
  readonly attractors: ReadonlyArray<LimitSet & { readonly phaseDiffusion?: number }>;
}

/** The attractors of a model, in its own units. */
export function attractorsOf(given: Model): Station["attractors"] {
  const model = inLogarithms(given);
  const { sets, field } = searchOf(model);
  const variables = variableNames(model);
  return sets.map((set) => ({
    ...set,
    points: rescaled(model, { variables, points: field.space.toModel(set.points) }, "back"),
    phaseDiffusion: set.kind === "cycle" ? phaseDiffusionOf(model, field, set) : undefined,
  }));
}

/** A variable as it is at every value: a wall stands only if it never moves. */
function throughout(all: readonly Variable[]): Variable {
  if (all[0].walls === "periodic") return all[0];
  const walls = all.map((variable) =>
    wallsOf(variable).map((wall, end) => (end === 0 && variable.scale ? Math.max(0, wall) : wall)),
  );
  const stands = [0, 1].map((end) =>
    walls.every((own) => Number.isFinite(own[end]) && own[end] === walls[0][end]),
  );
  const [low, high] = [Math.min, Math.max].map((extreme, end) =>
    stands[end] ? walls[0][end] : extreme(...all.map(({ range }) => range[end])),
  );
  const kinds = ["none", "lower", "upper", "both"] as const;
  return {
    name: all[0].name,
    drift: "",
    range: [low, high],
    walls: kinds[Number(stands[0]) + 2 * Number(stands[1])],
  };
}

/** The layout for models that differ in a parameter, which rises. `states` lie on their attractors. */
export function layoutFor(models: readonly Model[], parameter: string, states: Float64Array): Layout {
  const values = models.map(({ parameters }) => parameters[parameter]);
  const variables = models[0].variables.map((_, axis) =>
    throughout(models.map((model) => model.variables[axis])),
  );
  const axes = variables.map(({ range: [low, high], walls }, axis) => {
    const own = takeColumns(states, variables.length, [axis]);
    const [least, most] = [quantile(own, 0), quantile(own, 1)];
    const smallest = quantile(
      own.filter((value) => value > VANISHED * most),
      0,
    );
    if (walls !== "periodic" && least >= -VANISHED * most && most > DECADES * smallest)
      return new Axis(0, Math.asinh(most / smallest), smallest);
    const widths = models.map(({ variables: all }) => all[axis].range[1] - all[axis].range[0]);
    const unit = models.some((model) => model.variables[axis].scale) ? 2 * most || 1 : quantile(widths, 0.5);
    // 0 stays 0 where the range holds it, so that tiny values keep their digits.
    return new Axis(low > unit ? low : -high > unit ? high : 0, unit);
  });
  return { variables, axes: [...axes, Axis.between(values[0], values.at(-1)!)], values };
}
