// Artifacts are stored in the model's own units. A stage that sets `inLogarithms` sees them with ln x for each logarithmic x.
import {
  inLogarithms,
  kneesOf,
  logarithmicNames,
  type Model,
  rescaled,
  type SampleSet,
  type WeightedSamples,
} from "@eprnet/dynamics";
import type { Potential } from "@eprnet/potentials";
import { badInput } from "./errors.ts";
import type { Analysis, Position, Topography } from "./kinds/analysis.ts";

/** Takes artifacts of one model into logarithms, or back. Forces and scores are always in logarithms. */
export class Rescaling {
  private readonly names: readonly string[];

  constructor(
    private readonly model: Model,
    private readonly direction: "into" | "back",
  ) {
    this.names = logarithmicNames(model);
  }

  points<Set extends Pick<SampleSet, "variables" | "points">>(set: Set): Set {
    return { ...set, points: rescaled(this.model, set, this.direction) };
  }

  private position(position: Position): Position {
    const variables = Object.keys(position);
    const { points } = this.points({ variables, points: Float64Array.from(Object.values(position)) });
    return Object.fromEntries(variables.map((name, axis) => [name, points[axis]]));
  }

  private weighted(weighted: WeightedSamples): WeightedSamples {
    const { variables, kinetics } = weighted;
    const moved = (state: readonly number[]): number[] => [
      ...this.points({ variables, points: Float64Array.from(state) }).points,
    ];
    return {
      ...this.points(weighted),
      kinetics: kinetics && { ...kinetics, attractors: kinetics.attractors.map(moved) },
    };
  }

  potential(potential: Potential): Potential {
    const { variables, samples, logarithmic = [], method } = potential;
    const own = variables.filter((name) => this.names.includes(name));
    const moved = { ...potential, samples: samples && this.points({ variables, points: samples }).points };
    const knees = kneesOf(this.model.variables.filter(({ name }) => own.includes(name)));
    if (this.direction === "into") {
      if (JSON.stringify([own, knees]) === JSON.stringify([logarithmic, potential.knees]))
        return { ...moved, logarithmic: undefined, knees: undefined };
      throw badInput(`The ${method} and the model do not take the same variables in their logarithms.`);
    }
    const angles = this.model.variables.filter(
      ({ name, walls }) => walls === "periodic" && variables.includes(name),
    );
    return {
      ...moved,
      logarithmic: own.length > 0 ? own : undefined,
      knees,
      periodic:
        angles.length > 0 ? Object.fromEntries(angles.map(({ name, range }) => [name, range])) : undefined,
    };
  }

  analysis(analysis: Analysis): Analysis {
    const { findings, curves, flux } = analysis;
    const { singleWell: well } = findings;
    const placed = <Place extends { readonly position: Position }>(places: readonly Place[]): Place[] =>
      places.map((place) => ({ ...place, position: this.position(place.position) }));
    const shape = (topography: Topography | undefined): Topography | undefined =>
      topography && { ...topography, minima: placed(topography.minima), passes: placed(topography.passes) };
    return {
      ...analysis,
      findings: {
        ...findings,
        attractors: placed(findings.attractors),
        saddles: placed(findings.saddles),
        limitSets: findings.limitSets && placed(findings.limitSets),
        singleWell: well && {
          ...well,
          median: this.position(well.median),
          low: this.position(well.low),
          high: this.position(well.high),
        },
        landscape: shape(findings.landscape),
        reducedLandscape: shape(findings.reducedLandscape),
      },
      curves: curves.map((curve) => this.points(curve)),
      flux: flux && this.points(flux),
    };
  }

  private artifact(kind: string, value: unknown): unknown {
    if (kind === "potential") return this.potential(value as Potential);
    if (this.names.length === 0) return value;
    if (kind === "model") return inLogarithms(value as Model);
    if (kind === "samples") return this.points(value as SampleSet);
    if (kind === "enhanced-samples") return (value as SampleSet[]).map((set) => this.points(set));
    if (kind === "weighted-samples") return this.weighted(value as WeightedSamples);
    return kind === "analysis" ? this.analysis(value as Analysis) : value;
  }

  /** The values on some ports, where `kindAt` names the kind of each. */
  ports<Values extends object>(values: Values, kindAt: (port: string) => string): Values {
    return Object.fromEntries(
      Object.entries(values).map(([port, value]) => [port, value && this.artifact(kindAt(port), value)]),
    ) as Values;
  }
}
