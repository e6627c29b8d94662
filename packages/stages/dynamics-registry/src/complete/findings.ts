import { type AttractorSearch, type LimitSet, searchWarning } from "@eprnet/attractors";
import { type Draft, listed, noted, warned } from "@eprnet/importers";
import { badInput } from "@eprnet/stage";

const NAMES: Readonly<Record<LimitSet["kind"], readonly [string, string]>> = {
  point: ["stable point", "stable points"],
  cycle: ["cycle", "cycles"],
  aperiodic: ["torus or chaotic attractor", "tori or chaotic attractors"],
  continuum: ["continuum", "continua"],
  centre: ["centre", "centres"],
};

function census(sets: readonly LimitSet[]): string {
  const parts = Object.entries(NAMES).flatMap(([kind, [one, many]]) => {
    const found = sets.filter((set) => set.kind === kind);
    const periods = found.flatMap(({ period }) => (period ? [String(Number(period.toPrecision(5)))] : []));
    return found.length > 0
      ? [
          `${found.length} ${found.length > 1 ? many : one}${periods.length > 0 ? ` of period ${listed(periods, 4)}` : ""}`,
        ]
      : [];
  });
  return listed(parts) || "nothing that attracts";
}

/** Noise adds to the size of an orbit for ever, unless the drift or some walls take it away. */
export function refuseCentre({ sets }: AttractorSearch, ceilings: readonly number[], file: string): void {
  if (sets.length === 0 || sets.some(({ kind }) => kind !== "centre") || ceilings.every(Number.isFinite))
    return;
  throw badInput(
    "The model is a centre: every orbit keeps its size, and nothing attracts, so with noise it has no steady state. " +
      "Add damping, or write it as a model file with walls.",
    { file },
  );
}

/** Says what the search found, and what it leaves in doubt. */
export function withFindings(start: Draft, search: AttractorSearch): Draft {
  const { sets, tally, field } = search;
  const angles = start.variables.filter((_, axis) => field.turns?.[axis]).map(({ name }) => name);
  const sentences = [
    `Without noise, the search found ${census(sets)}.`,
    tally.escaped > 0 &&
      `Of ${tally.planned} scattered starts, ${tally.escaped} ran away or left the domain of the formulas.`,
    tally.unsettled > 0 && `Its work ran out with ${tally.unsettled} of ${tally.planned} starts unsettled.`,
    angles.length > 0 &&
      `The formulas repeat in ${listed(angles)}, so ${angles.length > 1 ? "those are angles" : "that is an angle"}, and the landscape wraps round.`,
  ];
  let draft = noted(start, sentences.filter(Boolean).join(" "));
  const doubt = searchWarning(search, "--initial starts the search where you expect one.");
  if (doubt) draft = warned(draft, "search-incomplete", doubt);
  const continuum = sets.find(({ kind }) => kind === "continuum");
  if (continuum) {
    draft = warned(
      draft,
      "continuum",
      `Without noise the model has a continuum of ${continuum.motion ? "cycles" : "steady states"}, so where it ends depends on where it starts. ` +
        "Noise moves the state along it, perhaps without end. Give what is used up or piles up a source and a decay, or --freeze it.",
    );
  }
  if (sets.some(({ kind }) => kind === "centre"))
    draft = warned(
      draft,
      "centre",
      "The model has a centre, around which every orbit keeps its size. Noise makes such orbits grow. Add damping if that is not meant.",
    );
  return draft;
}
