import modules from "embed:modules:./forms";
import { kneeOf, representedPoints } from "./coordinates.ts";
import type { Form, Potential, PotentialFunction } from "./potential.ts";

export const knowsForm = (name: string): boolean =>
  (modules as readonly Form[]).some((form) => form.name === name);

/** The potential and its gradient as a function of points. */
export function compilePotential(potential: Potential): PotentialFunction {
  const { representation, variables, offset, logarithmic, knees } = potential;
  const form = (modules as readonly Form[]).find(({ name }) => name === representation.form);
  if (!form)
    throw new Error(`This version cannot evaluate a potential of the form "${representation.form}".`);
  const raw = form.compile(representation, variables);
  const inLogarithm = logarithmic && variables.map((name) => logarithmic.includes(name));
  const shifts = variables.map((name) => kneeOf(knees, name));
  return (points) => {
    const { value, gradient } = raw(representedPoints(potential, points));
    return {
      value: value.map((height) => height - offset),
      gradient: inLogarithm
        ? gradient.map((slope, at) =>
            inLogarithm[at % variables.length] ? slope / (points[at] + shifts[at % variables.length]) : slope,
          )
        : gradient,
    };
  };
}
