import { kneesOf, type Model } from "@eprnet/dynamics";
import { readable } from "../page/format.ts";
import type { Summary } from "../summary.ts";

/** A longer matrix is left to the part on the model. */
const LONGEST = 240;

function matrixText({ variables, diffusion }: Model): string {
  const logarithmic = variables.filter(({ scale }) => scale === "log").map(({ name }) => name);
  if (!diffusion)
    return logarithmic.length > 0
      ? `σ is diagonal, with the variable itself${kneesOf(variables) ? ", plus any knee," : ""} for ${logarithmic.join(", ")} and 1 for any other`
      : "σ is the identity";
  const isDiagonal = diffusion.every((row, at) =>
    row.every((entry, column) => column === at || entry.trim() === "0"),
  );
  const entries = variables
    .map(
      ({ name }, at) =>
        `${isDiagonal ? (diffusion[at][at] ?? 0) : `(${diffusion[at].join(", ")})`} for ${name}`,
    )
    .join(", ");
  return entries.length > LONGEST
    ? "σ is the matrix that is given with the model's equations"
    : `σ ${isDiagonal ? "is diagonal, with" : "has the rows"} ${entries}`;
}

/** Sentences of the methods without which a D means nothing: the noise that it multiplies, and what the run changed. */
export function dynamicsSentences(model: Model, settings: Summary["settings"]): string[] {
  const given = (key: string): unknown =>
    settings
      .map(({ parameters }) => (parameters as Record<string, unknown>)[key])
      .find((value) => value !== undefined);
  const loaded = (settings.find(({ stage }) => stage === "dynamics-registry")?.parameters ?? {}) as Partial<
    Record<"parameters" | "freeze" | "initial", Record<string, number>>
  >;
  const [volume, seed] = [given("volume"), given("seed")];
  const changes = (
    [
      ["parameters", "set"],
      ["freeze", "held"],
      ["initial", "started"],
    ] as const
  ).flatMap(([key, verb]) =>
    Object.entries(loaded[key] ?? {}).map(([name, value]) => `${name} was ${verb} at ${readable(value, 12)}`),
  );
  const walls = model.variables
    .flatMap(({ name, walls: kind, range }) => {
      const ends = { both: range, lower: [range[0]], upper: [range[1]], none: [], periodic: [] }[kind];
      return ends.map((end) => `${name} = ${readable(end, 6)}`);
    })
    .join(", ");
  return [
    `The dynamics were dx = F(x) dt + √(2D) σ(x) dw in ${model.calculus ? "Stratonovich's" : "Itô's"} sense, where D = ${readable(model.noise, 12)} and ${matrixText(model)}.`,
    typeof volume === "number" &&
      `That is the chemical Langevin noise of the reactions at the system size Ω = ${readable(volume, 12)}.`,
    walls &&
      `Trajectories were reflected at ${walls.length > LONGEST ? "the walls that are given with the model's ranges" : walls}.`,
    changes.length > 0 && `In the model, ${changes.join(", ")}.`,
    typeof seed === "number" && `The random seed was ${seed}.`,
  ].filter((sentence): sentence is string => Boolean(sentence));
}
