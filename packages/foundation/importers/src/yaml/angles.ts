import { turnsOf } from "@eprnet/attractors";
import { equationsOf, type Model, ModelError, uniformStates, type Variable } from "@eprnet/dynamics";
import { compileFormulas, Random, rowsOf } from "@eprnet/kernels";

/** A range this near to whole turns, such as [0, 6.28], means them. */
const ROUNDING = 1e-3;

/** Makes each periodic range exact. Throws a ModelError if the formulas do not repeat over it. */
export function withExactTurns(model: Model): Model {
  if (model.variables.every(({ walls }) => walls !== "periodic")) return model;
  const equations = equationsOf(model);
  const { drift, diffusion = [], variables: names } = equations;
  const probes = uniformStates(model, 8, new Random("angles"));
  const formulas = [...drift, ...diffusion.flat()];
  const [turns, valuesAt] = [
    turnsOf({ ...equations, drift: formulas }, probes),
    compileFormulas(formulas, names),
  ];
  const variables = model.variables.map((variable, axis): Variable => {
    if (variable.walls !== "periodic") return variable;
    const [low, high] = variable.range;
    const whole = turns[axis] * Math.round((high - low) / turns[axis]);
    const turn = Math.abs(whole / (high - low) - 1) < ROUNDING ? whole : high - low;
    const repeats = rowsOf(probes, names.length).every((probe) => {
      const [here, round] = [0, turn].map((shift) => valuesAt(probe.with(axis, probe[axis] + shift)));
      return here.every((value, at) => !(Math.abs(round[at] - value) > 1e-7 * Math.abs(value) + 1e-300));
    });
    if (repeats)
      return Math.abs(low + turn - high) > 1e-12 * turn
        ? { ...variable, range: [low, low + turn] }
        : variable;
    const hint = turns[axis]
      ? `They repeat after ${turns[axis]}.`
      : "Write them in its sine and cosine, or with mod.";
    throw new ModelError(
      `"${variable.name}" is periodic, but the formulas do not repeat over its range of ${high - low}. ${hint}`,
      ["variables", variable.name, "range"],
    );
  });
  return { ...model, variables };
}
