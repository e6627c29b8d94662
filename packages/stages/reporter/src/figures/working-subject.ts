import { inLogarithms, variableNames, View } from "@eprnet/dynamics";
import { concatenate, rowsOf } from "@eprnet/kernels";
import { Rescaling } from "@eprnet/stage";
import type { Analysis, Position } from "@eprnet/stage/kinds/analysis";
import { sameNames, type Subject } from "../subject.ts";

/** Gives every state of the full space its derived coordinates too, so that it can be drawn in them. */
function withDerived(subject: Subject, analysis: Analysis): Analysis {
  const { model, potential, reduced } = subject;
  const derived = [...(potential.derived ?? []), ...(reduced?.derived ?? [])];
  if (derived.length === 0) return analysis;
  const [names, more] = [variableNames(model), derived.map(({ name }) => name)];
  const { project } = new View(model, { variables: more, derived });
  const placed = <Place extends { readonly position: Position }>(place: Place): Place => {
    const values = project(Float64Array.from(names, (name) => place.position[name]));
    return {
      ...place,
      position: { ...place.position, ...Object.fromEntries(more.map((name, at) => [name, values[at]])) },
    };
  };
  const { findings, curves } = analysis;
  return {
    ...analysis,
    findings: {
      ...findings,
      attractors: findings.attractors.map(placed),
      saddles: findings.saddles.map(placed),
    },
    curves: curves.map((curve) =>
      curve.role !== "profile" && sameNames(curve.variables, names)
        ? {
            ...curve,
            variables: [...names, ...more],
            points: concatenate(
              rowsOf(curve.points, names.length).flatMap((state) => [state, project(state)]),
            ),
          }
        : curve,
    ),
  };
}

/** A subject in the coordinates in which its figures are uniform: logarithms where the model has them. */
export function workingSubject(subject: Subject): Subject {
  const { model, potential, reduced, analysis } = subject;
  const into = new Rescaling(model, "into");
  const working = {
    ...subject,
    model: inLogarithms(model),
    potential: into.potential(potential),
    reduced: reduced && into.potential(reduced),
  };
  return { ...working, analysis: analysis && withDerived(working, into.analysis(analysis)) };
}
