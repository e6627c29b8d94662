import type { Analysis, Attractor, Findings, Saddle, Topography } from "@eprnet/stage/kinds/analysis";
import { type Subject, topographyOf } from "./subject.ts";

/** The names of a landscape's wells and passes by the attractors and saddles that they stand for, where that is one to one. */
function namesIn({ minima, passes }: Topography, { saddles }: Findings): Map<string, string> {
  const names = new Map<string, string>();
  for (const { name, attractor } of minima)
    if (attractor && minima.filter((other) => other.attractor === attractor).length === 1)
      names.set(name, attractor);
  for (const { name, between } of passes) {
    const own = saddles.filter(({ connects }) =>
      between.every((end) => connects?.includes(names.get(end) ?? "")),
    );
    if (own.length === 1) names.set(name, own[0].name);
  }
  return names;
}

/** An analysis as the page tells it: each state and pass has one name, and one height, which is that in the picture. */
export function oneAccount({ potential, reduced, analysis }: Subject): Analysis | undefined {
  if (!analysis) return undefined;
  const { variables } = reduced ?? potential;
  const shape = topographyOf(analysis, variables);
  const names = shape ? namesIn(shape, analysis.findings) : new Map<string, string>();
  const renamed = (name: string): string => names.get(name) ?? name;
  const landscape = shape && {
    variables,
    minima: shape.minima.map((minimum) => ({ ...minimum, name: renamed(minimum.name) })),
    passes: shape.passes.map((pass) => ({
      ...pass,
      name: renamed(pass.name),
      between: [renamed(pass.between[0]), renamed(pass.between[1])] as const,
    })),
    barriers: shape.barriers.map((barrier) => ({
      ...barrier,
      from: renamed(barrier.from),
      to: renamed(barrier.to),
      pass: renamed(barrier.pass),
    })),
  };
  const landmarks = [...(landscape?.minima ?? []), ...(landscape?.passes ?? [])];
  const placed = <State extends Attractor | Saddle>(state: State): State => ({
    ...state,
    potential:
      landmarks.find(({ name }) => name === state.name)?.potential ?? (reduced ? null : state.potential),
  });
  const { attractors, saddles } = analysis.findings;
  return {
    ...analysis,
    findings: {
      ...analysis.findings,
      attractors: attractors.map(placed),
      saddles: saddles.map(placed),
      landscape,
      reducedLandscape: undefined,
    },
    curves: analysis.curves.map((curve) =>
      curve.role === "profile" ? { ...curve, names: curve.names.map(renamed) } : curve,
    ),
  };
}
