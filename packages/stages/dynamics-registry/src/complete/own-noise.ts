import { compileFormulas } from "@eprnet/kernels";
import { badInput } from "@eprnet/stage";
import { type Draft, draftEquations, listed, noted } from "@eprnet/importers";
import { dependentRows } from "./dependencies.ts";
import type { Survey } from "./survey.ts";

/** States noise that is equal and independent in every variable by its D alone. */
export function withWienerNoise(draft: Draft): Draft {
  const rows = draftEquations(draft).diffusion!.map((row) =>
    row.map((entry) => (entry.op === "number" ? entry.value : NaN)),
  );
  const product = (a: number, b: number): number =>
    rows[a].reduce((total, value, k) => total + value * rows[b][k], 0);
  const variance = product(0, 0);
  const plain =
    variance > 0 && rows.every((_, a) => rows.every((_row, b) => product(a, b) === (a === b ? variance : 0)));
  if (!plain)
    return noted(draft, "The noise is that of the file's wiener terms, read in Itô's sense, with D = 1/2.");
  const noise = Number((variance / 2).toPrecision(14));
  return noted(
    { ...draft, noise, diffusion: undefined },
    `The noise is that of the file's wiener terms, which make D = ${noise}.`,
  );
}

/** Refuses noise that leaves a direction without any. Points where it happens to vanish are the sampler's to find. */
export function refuseSingular(draft: Draft, { low, high, scales }: Survey, file: string): void {
  const { variables, diffusion } = draftEquations(draft);
  if (!diffusion) return;
  const sources = diffusion[0].length;
  const values = compileFormulas(diffusion.flat(), variables);
  const probes = [0.37, 0.61].map((share) =>
    scales.map(
      (scale, axis) => low[axis] + share * (high[axis] - low[axis] + (0.02 + 0.01 * Math.sin(axis)) * scale),
    ),
  );
  const faults = probes.map((probe) => {
    const matrix = values(probe);
    return dependentRows(variables.map((_, axis) => matrix.subarray(axis * sources, (axis + 1) * sources)));
  });
  if (faults.some((found) => found.length === 0)) return;
  const silent = faults[0].filter(({ weights }) => weights.size === 0).map(({ row }) => variables[row]);
  const [{ row, weights }] = faults[0];
  const cause =
    silent.length > 0
      ? `there is none on ${listed(silent)}`
      : `that on ${variables[row]} follows from that on ${listed([...weights.keys()].map((axis) => variables[axis]))}`;
  throw badInput(
    `The noise is singular: ${cause}. A landscape needs independent noise on every variable, which --noise D puts in its place.`,
    { file },
  );
}
