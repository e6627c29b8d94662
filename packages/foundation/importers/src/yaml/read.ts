import { equationsOf, type Model, ModelError } from "@eprnet/dynamics";
import { suggest } from "@eprnet/expressions";
import {
  badInput,
  decodeInput,
  defaulted,
  optional,
  Positive,
  Range,
  required,
  YamlSource,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { TOO_MANY_NAMES } from "../limits.ts";
import { additiveRates } from "../network/additive-rates.ts";
import type { Gene } from "../network/genes.ts";
import { withExactTurns } from "./angles.ts";
import { checkSize, hasTooManyKeys } from "./size.ts";

const Formula = Schema.Union([Schema.String, Schema.Finite]);

const VariableEntry = Schema.Struct({
  range: required(Range, "Where trajectories start and plots look, and where the walls stand."),
  drift: required(Formula, "The rate of change without noise."),
  walls: optional(
    Schema.Literals(["both", "lower", "upper", "none", "periodic"]),
    "Which ends of the range reflect, or `periodic` for an angle, whose range is one turn; overrides `boundary`.",
  ),
  scale: optional(
    Schema.Literals(["linear", "log"]),
    "With `log`, the variable is sampled, learned and drawn in its logarithm.",
  ),
  knee: optional(
    Positive,
    "Lets a logarithmic variable reach 0: its logarithm is ln(1 + x/knee), which is linear below the knee.",
  ),
  initial: optional(Schema.Finite, "The starting value for a single trajectory."),
});

const GeneEntry = Schema.Struct({
  activators: defaulted(Schema.Array(Schema.String), [], "The genes that activate this one."),
  repressors: defaulted(Schema.Array(Schema.String), [], "The genes that repress this one."),
});

export const ModelFile = Schema.Struct({
  version: defaulted(Schema.Literal(1), 1, "The version of the file format."),
  name: optional(Schema.String, "The model's name; the file's name when absent."),
  description: optional(Schema.String, "One line about the model."),
  parameters: defaulted(Schema.Record(Schema.String, Schema.Finite), {}, "Named numbers."),
  definitions: defaulted(Schema.Record(Schema.String, Formula), {}, "Named formulas."),
  variables: defaulted(Schema.Record(Schema.String, VariableEntry), {}, "The state variables, by name."),
  genes: defaulted(Schema.Record(Schema.String, GeneEntry), {}, "Variables with Hill rates, by name."),
  range: optional(Range, "The range of every gene."),
  noise: required(Positive, "The noise strength D."),
  boundary: defaulted(
    Schema.Literals(["reflect", "none"]),
    "none",
    "Whether the ends of the ranges reflect.",
  ),
  diffusion: optional(
    Schema.Array(Schema.Array(Formula)),
    "σ(x), a row of formulas for each variable. When absent it is diagonal: x, plus any knee, for a logarithmic variable, and 1 for any other.",
  ),
  calculus: optional(
    Schema.Literals(["ito", "stratonovich"]),
    "The sense of noise that depends on the state; Itô's when absent.",
  ),
  potential: optional(Formula, "The exact potential, used only to score."),
});

function checkShape({ variables, diffusion }: Model): void {
  if (variables.length === 0) throw new ModelError("A model needs at least one variable.", ["variables"]);
  for (const { name, scale, knee = 0, range, walls, initial = 1 } of variables) {
    if (knee && scale !== "log")
      throw new ModelError(`"${name}" has a knee, which only a logarithmic scale has. Add "scale: log".`, [
        "variables",
        name,
        "knee",
      ]);
    const isTooLow = range[0] + knee <= 0;
    if (scale === "log" && (isTooLow || initial < 0 || walls === "periodic"))
      throw new ModelError(
        `"${name}" is on a logarithmic scale, so its range must lie above ${knee ? -knee : "0, unless it has a knee"}, and it can neither start below 0 nor be periodic.`,
        ["variables", name, walls === "periodic" ? "walls" : isTooLow ? "range" : "initial"],
      );
  }
  if (!diffusion) return;
  if (diffusion.length !== variables.length) {
    throw new ModelError(
      `"diffusion" needs a row for each of the ${variables.length} variables, and has ${diffusion.length}.`,
      ["diffusion"],
    );
  }
  const uneven = diffusion.findIndex((row) => row.length === 0 || row.length !== diffusion[0].length);
  if (uneven >= 0)
    throw new ModelError('The rows of "diffusion" must have the same length, at least 1.', [
      "diffusion",
      uneven,
    ]);
}

type Content = typeof ModelFile.Type;

function checkGenes({ genes, range, variables, definitions, parameters }: Content): void {
  const names = new Set([genes, variables, definitions, parameters].flatMap(Object.keys));
  if (Object.keys(genes).length > 0 !== (range !== undefined))
    throw new ModelError('"genes" and "range" go together; a variable has a range of its own.', [
      range ? "range" : "genes",
    ]);
  for (const [name, gene] of Object.entries(genes)) {
    for (const role of ["activators", "repressors"] as const) {
      const at = gene[role].findIndex((regulator) => !names.has(regulator));
      if (at < 0) continue;
      const message = `Unknown regulator "${gene[role][at]}".${suggest(gene[role][at], names)}`;
      throw new ModelError(message, ["genes", name, role, at]);
    }
  }
}

/** An object puts names such as 7157 first, while the rows of `diffusion` follow the file. */
const inOrder = <Value>(
  record: Readonly<Record<string, Value>>,
  order: readonly string[],
): Array<[string, Value]> => order.map((name) => [name, record[name]]);

function modelIn(
  content: Content,
  genes: readonly Gene[],
  order: readonly string[],
  fallbackName: string,
): Model {
  const network = genes.length > 0 ? additiveRates(genes, content.parameters) : undefined;
  const entries = genes.map(({ name }, at): [string, typeof VariableEntry.Type] => [
    name,
    { range: content.range!, drift: network!.drifts[at] },
  ]);
  return {
    name: content.name ?? fallbackName,
    description: content.description,
    parameters: { ...network?.parameters, ...content.parameters },
    definitions: Object.fromEntries(
      Object.entries(content.definitions).map(([name, formula]) => [name, String(formula)]),
    ),
    variables: [...entries, ...inOrder(content.variables, order)].map(
      ([name, { range, drift, walls, scale, knee, initial }]) => ({
        name,
        range,
        walls: walls ?? (content.boundary === "reflect" ? "both" : "none"),
        scale: scale === "log" ? scale : undefined,
        knee,
        drift: String(drift),
        initial,
      }),
    ),
    noise: content.noise,
    diffusion: content.diffusion?.map((row) => row.map(String)),
    calculus: content.calculus === "stratonovich" ? content.calculus : undefined,
    potential: content.potential?.toString(),
  };
}

/** Reads a model from YAML, or throws BadInput with the place of each fault. */
export function readModelFile(
  file: string,
  text: string,
  fallbackName: string,
): { draft: Model; genes: Gene[] } {
  if (hasTooManyKeys(text)) throw badInput(TOO_MANY_NAMES, { file });
  const source = new YamlSource(file, text);
  const content = decodeInput(ModelFile, source.value, source.locate);
  try {
    checkGenes(content);
    const [geneOrder, variableOrder] = source.keysOf("genes", "variables");
    const genes = inOrder(content.genes, geneOrder).map(([name, gene]) => ({ name, ...gene }));
    const model = modelIn(content, genes, variableOrder, fallbackName);
    checkShape(model);
    checkSize(model);
    equationsOf(model);
    return { draft: withExactTurns(model), genes };
  } catch (error) {
    throw error instanceof ModelError
      ? badInput(error.message, source.locate(error.path, error.offset))
      : error;
  }
}

export const parseModelFile = (file: string, text: string, fallbackName: string): Model =>
  readModelFile(file, text, fallbackName).draft;
