import { logarithmicNames, type Model } from "@eprnet/dynamics";
import type { StepRecord, Warning } from "@eprnet/stage";
import type { Attractor, Barrier, Transition } from "@eprnet/stage/kinds/analysis";
import type { Bifurcation, Diagram } from "@eprnet/stage/kinds/diagram";
import { advised } from "../advice.ts";
import { omissionsOf } from "../subject.ts";
import { softwareVersions, summarise, type Summary } from "../summary.ts";
import type { ScannedValue } from "./values.ts";

const MOST_NAMED = 8;

export interface ValueSummary extends Partial<
  Pick<Summary, "entropyProduction" | "errorOverNoise" | "probabilitySource" | "trust">
> {
  readonly value: number;
  readonly attractors: ReadonlyArray<
    Pick<Attractor, "name" | "kind" | "position" | "period"> &
      Partial<Pick<Attractor, "probability" | "probabilityInterval">> & { readonly phaseDiffusion?: number }
  >;
  /** The lowest from one attractor's well to another's. */
  readonly barriers: ReadonlyArray<Omit<Barrier, "pass">>;
  readonly transitions: ReadonlyArray<Omit<Transition, "saddle" | "order">>;
  readonly warnings: readonly Warning[];
  /** Where its landscape is saved. */
  readonly folder?: string;
  /** Why a step failed. What did finish is still given. */
  readonly failure?: string;
}

/** The content of a scan's summary.json. */
export interface ScanSummary extends Pick<
  Summary,
  | "version"
  | "model"
  | "variables"
  | "logarithmic"
  | "noise"
  | "notes"
  | "omissions"
  | "settings"
  | "software"
> {
  readonly parameter: string;
  /** The coordinates in which every landscape is shown. */
  readonly view?: Pick<Summary, "variables" | "derived">;
  readonly bifurcations: readonly Bifurcation[];
  readonly values: readonly ValueSummary[];
  /** One for each kind, which names the values that it concerns. */
  readonly warnings: readonly Warning[];
}

export const byName = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });

export const valuesText = (parameter: string, values: readonly number[]): string =>
  values.length > MOST_NAMED
    ? `${values.length} values of ${parameter} from ${values[0]} to ${values.at(-1)}`
    : `${parameter} = ${values.join(", ")}`;

function barriersOf({ landscape, reducedLandscape }: Summary): ValueSummary["barriers"] {
  const [full, reduced] = [landscape, reducedLandscape].map((shape) => {
    const ownerOf = (name: string): string | undefined =>
      shape!.minima.find((minimum) => minimum.name === name)?.attractor;
    const between = (shape?.barriers ?? []).flatMap(({ pass: _pass, ...barrier }) => {
      const [from, to] = [ownerOf(barrier.from), ownerOf(barrier.to)];
      // Of several dips along one cycle, only the deepest is its well.
      const isDeepest = shape!.minima.find(({ attractor }) => attractor === from)?.name === barrier.from;
      return from && to && from !== to && isDeepest ? { ...barrier, from, to } : [];
    });
    const highestFirst = between.sort((a, b) => b.height - a.height);
    return [...new Map(highestFirst.map((barrier) => [`${barrier.from} ${barrier.to}`, barrier])).values()];
  });
  return (full.length > 0 ? full : reduced).sort((a, b) => byName(a.from + a.to, b.from + b.to));
}

function summariseValue(
  { variables, attractors: all }: Diagram,
  { value, subject, steps, failure }: ScannedValue,
): ValueSummary {
  const own = subject && summarise(subject, steps);
  const named = all.filter((attractor) => attractor.value === value);
  const attractors: ValueSummary["attractors"] =
    own?.attractors?.map(({ name, kind, position, period, probability, probabilityInterval }) => ({
      name,
      kind,
      position,
      period,
      probability,
      probabilityInterval,
    })) ??
    named.map(({ name, kind, points, period }) => ({
      name,
      kind,
      position: Object.fromEntries(variables.map((variable, axis) => [variable, points[axis]])),
      period,
    }));
  return {
    value,
    attractors: attractors
      .map((attractor) => ({
        ...attractor,
        phaseDiffusion: named.find(({ name }) => name === attractor.name)?.phaseDiffusion,
      }))
      .sort((a, b) => byName(a.name, b.name)),
    probabilitySource: own?.probabilitySource,
    barriers: own ? barriersOf(own) : [],
    transitions: (own?.transitions ?? []).map(
      ({ saddle: _saddle, order: _order, ...transition }) => transition,
    ),
    entropyProduction: own?.entropyProduction,
    errorOverNoise: own?.errorOverNoise,
    trust: own?.trust,
    warnings: steps.flatMap(({ warnings }) => warnings),
    folder: subject && `landscapes/${value}`,
    failure,
  };
}

function groupedWarnings(parameter: string, values: readonly ValueSummary[]): Warning[] {
  const all = values.flatMap(({ value, warnings }) => warnings.map((warning) => ({ value, warning })));
  return [...new Set(all.map(({ warning }) => warning.code))].map((code) => {
    const own = all.filter(({ warning }) => warning.code === code);
    const places = [...new Set(own.map(({ value }) => value))];
    const lead = `At ${valuesText(parameter, places)}${places.length > 1 ? ". At the first" : ""}`;
    return { ...own[0].warning, message: `${lead}: ${own[0].warning.message}` };
  });
}

export function summariseScan(
  model: Model,
  diagram: Diagram,
  scanned: readonly ScannedValue[],
  upstream: readonly StepRecord[],
  effort: number | undefined,
): ScanSummary {
  const { parameter, variables, bifurcations } = diagram;
  const values = scanned.map((each) =>
    summariseValue(diagram, { ...each, steps: advised(each.steps, effort) }),
  );
  const shown =
    scanned.flatMap(({ subject }) => subject?.reduced ?? []).at(0) ??
    scanned.find(({ subject }) => subject)?.subject!.potential;
  const shared = advised(upstream, effort).filter(({ labels }) => !labels);
  const logarithmic = logarithmicNames(model);
  return {
    version: 1,
    model: model.name,
    parameter,
    variables,
    logarithmic: logarithmic.length > 0 ? logarithmic : undefined,
    view: shown && { variables: shown.variables, derived: shown.derived },
    noise: model.noise,
    bifurcations,
    values,
    warnings: [...shared.flatMap(({ warnings }) => warnings), ...groupedWarnings(parameter, values)],
    notes: model.notes,
    omissions: omissionsOf(model),
    settings: [
      ...new Map(
        upstream.toReversed().map(({ id, stage, parameters }) => [id, { id, stage, parameters }]),
      ).values(),
    ].reverse(),
    software: softwareVersions(),
  };
}
