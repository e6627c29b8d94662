import { UnreadableFile } from "@eprnet/tables";

/** A `special` array: each element is a weighted sum over a row of variables. */
export interface Coupling {
  /** "even", "0" or "periodic" by their first letter, for a convolution. */
  readonly ends?: string;
  readonly length: number;
  /** The terms in each sum. */
  readonly width: number;
  readonly weights: string;
  /** The table of the places that a sparse sum takes. */
  readonly places?: string;
  /** The first variable of the row. */
  readonly root: string;
  /** A function of each term's variable and of the element's own one in a second row. */
  readonly pairing?: { readonly root: string; readonly name: string };
}

const FORM = /^(f?)(conv|sparse|mmult)\((.*)\)$/i;

/** Reads what follows `special NAME=`. */
export function readCoupling(text: string, line: number): Coupling {
  const [, paired, form, list] = FORM.exec(text.replaceAll(" ", "").toLowerCase()) ?? [];
  if (!form)
    throw new UnreadableFile(
      /^\s*gill/i.test(text)
        ? "Gillespie's method moves in jumps, and is no ODE. Write the rate equations."
        : "Of the special arrays, only conv, sparse and mmult and their forms with f are read. Write this one with sum.",
      line,
    );
  const args = list.split(",");
  const ends = form === "conv" ? args.shift()![0] : undefined;
  const [first, second] = args.splice(0, 2).map(Number);
  const [weights, places] = [args.shift(), form === "sparse" ? args.shift() : undefined];
  const isSound =
    [first, second].every((count) => Number.isInteger(count) && count > 0) &&
    args.length === (paired ? 3 : 1);
  if (!isSound || (form === "conv" && !/^[ep0z]$/.test(ends ?? "")))
    throw new UnreadableFile(`These are not the arguments of ${paired}${form}.`, line);
  const [length, width] =
    form === "mmult" ? [second, first] : [first, form === "conv" ? 2 * second + 1 : second];
  return {
    ends,
    length,
    width,
    weights: weights!,
    places,
    root: args[0],
    pairing: paired ? { root: args[1], name: args[2] } : undefined,
  };
}

/** The place in the row that one term of a convolution takes; negative if it takes none. */
export function convolved({ ends, length, width }: Coupling, element: number, term: number): number {
  const place = element + term - (width - 1) / 2;
  if (ends === "p") return ((place % length) + length) % length;
  if (ends !== "e") return place < length ? place : -1;
  const mirrored = Math.abs(place);
  return mirrored < length ? mirrored : mirrored < 2 * length ? Math.abs(2 * length - 2 - mirrored) : -1;
}
