import type { Expression } from "@eprnet/expressions";
import { compileFormulas, type Formulas } from "@eprnet/kernels";
import { blockCount, type Frames } from "../frames.ts";
import { type FilterDesign, filterStep } from "./filter-step.ts";
import { type Basis, formulaOf, type Term } from "./terms.ts";

/** Where the values for one frame stand in a filter's output. */
type Offsets = Readonly<Record<"pulls" | "information" | "whitened" | "deviance" | "functions", number>>;

export interface Scores {
  /** Each term's score, block by block and in all. */
  readonly byBlock: Float64Array;
  readonly total: Float64Array;
  readonly deviance: number;
}

/** Gets each joined frame, with the start of its values. */
export type Visitor = (frame: number, values: Float64Array, start: number) => void;

/** Runs the filter for one choice of terms along a series. It also evaluates some `functions` halfway through each interval. */
export class Filter {
  readonly offsets: Offsets;
  private readonly step: Formulas;
  private readonly widths: { readonly carried: number; readonly inputs: number; readonly outputs: number };

  constructor(
    readonly terms: readonly Term[],
    design: FilterDesign,
    functions: readonly Basis[] = terms.map(({ basis }) => basis),
  ) {
    const { inputs, carried, middle, pulls, information, whitened, deviance } = filterStep(terms, design);
    const outputs = [...carried];
    const added = (more: readonly Expression[]): number => outputs.push(...more) - more.length;
    this.offsets = {
      pulls: added(pulls),
      information: added(information),
      whitened: added(whitened),
      deviance: added([deviance]),
      functions: added(functions.map((basis) => formulaOf(basis, middle))),
    };
    this.step = compileFormulas(outputs, inputs);
    this.widths = { carried: carried.length, inputs: inputs.length, outputs: outputs.length };
  }

  run({ size, lanes, length, points, intervals }: Frames, coefficients: Float64Array, visit: Visitor): void {
    const { carried, inputs, outputs } = this.widths;
    const [given, found] = [inputs, outputs].map((width) => new Float64Array(lanes * width));
    for (let lane = 1; lane <= lanes; lane++) given.set(coefficients, lane * inputs - coefficients.length);
    for (let time = 0; time < length; time++) {
      for (let lane = 0, frame = time; lane < lanes; lane++, frame += length) {
        let at = lane * inputs;
        for (let field = 0; field < carried; field++) given[at++] = found[lane * outputs + field];
        for (let axis = 0; axis < size; axis++) given[at++] = points[frame * size + axis];
        given[at] = intervals[frame];
      }
      this.step(given, found);
      for (let lane = 0, frame = time; lane < lanes; lane++, frame += length)
        if (intervals[frame] > 0) visit(frame, found, lane * outputs);
    }
  }

  /** With `products`, it adds up the lower half of each frame's outer product there. */
  scores(frames: Frames, coefficients: Float64Array, products?: Float64Array): Scores {
    const count = this.terms.length;
    const { functions, pulls, deviance } = this.offsets;
    const fields = Int32Array.from(this.terms, ({ field }) => pulls + field);
    const [scores, own] = [new Float64Array(blockCount(frames) * count), new Float64Array(count)];
    const [{ blocks }, deviances] = [frames, new Float64Array(1)];
    this.run(frames, coefficients, (frame, values, start) => {
      const row = blocks[frame] * count;
      for (let term = 0; term < count; term++)
        scores[row + term] += own[term] = values[start + fields[term]] * values[start + functions + term];
      deviances[0] += values[start + deviance];
      if (products) addOuterProduct(products, own, 1);
    });
    const total = new Float64Array(count);
    scores.forEach((score, at) => (total[at % count] += score));
    return { byBlock: scores, total, deviance: deviances[0] };
  }
}

/** Adds to the lower half of a square matrix. */
export function addOuterProduct(matrix: Float64Array, vector: Float64Array, weight: number): void {
  for (let row = 0, { length } = vector; row < length; row++) {
    const factor = weight * vector[row];
    for (let column = 0, at = row * length; column <= row; column++) matrix[at++] += factor * vector[column];
  }
}
