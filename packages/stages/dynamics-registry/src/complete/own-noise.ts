import { type Draft, draftEquations, noted } from "@eprnet/importers";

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
