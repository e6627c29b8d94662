import {
  differentiateByEach,
  type Expression,
  fold,
  isConstant,
  parseFormula,
  printFormula,
  substitute,
  symbol,
} from "@eprnet/expressions";
import {
  compileFormulas,
  type Formulas,
  memoised,
  multiply,
  range,
  takeColumns,
  transposed,
} from "@eprnet/kernels";

// A network of x alone must learn a thin valley's curve to a fraction of its width. Formulas f(x) that vanish on its floor
// give the network the distance from it, as further inputs φ = c·asinh(W(f, 1)/c). The chain rule is applied here, to the
// rows, so the kernels see an ordinary network of y = (x, φ).

/** The size c up to which a feature is linear in the formulas, which far from the floor may be huge. */
const LINEAR = 3;
/** The curvature has a term ∇N·(Σₖ uₖᵀ∇²φ uₖ). It is the slope along one more direction, so short that it adds to no square. */
export const SHORT = 1e-7;

export type Features = {
  /** The formulas, one operation a line. In them xI is a coordinate, and tI the value of an earlier line. */
  readonly lines: readonly string[];
  /** The lines that are f. */
  readonly outputs: readonly number[];
  /** W, with a row for each feature. */
  readonly mixing: ReadonlyArray<readonly number[]>;
};

/** Some formulas as plain data, which grows with their number of operations however they share them. */
export function linesOf(formulas: readonly Expression[], names: readonly string[]): Omit<Features, "mixing"> {
  const lines: string[] = [];
  const outputs = fold<number>(formulas, (node, args) => {
    const line =
      node.op === "symbol"
        ? symbol(`x${names.indexOf(node.name)}`)
        : node.op === "number"
          ? node
          : { ...node, args: args.map((at) => symbol(`t${at}`)) };
    return lines.push(printFormula(line)) - 1;
  });
  return { lines, outputs };
}

/** Derivatives that are not always 0: the formula and the coordinates of each, and their values at some points. */
interface Sparse {
  readonly of: Int32Array;
  readonly by: readonly Int32Array[];
  readonly at: Formulas;
}

function sparse(
  entries: ReadonlyArray<{ formula: Expression; places: number[] }>,
  order: number,
  names: readonly string[],
): Sparse {
  const [of, ...by] = Array.from(range(order + 1), (part) =>
    Int32Array.from(entries, ({ places }) => places[part]),
  );
  return {
    of,
    by,
    at:
      entries.length > 0
        ? compileFormulas(
            entries.map(({ formula }) => formula),
            names,
          )
        : () => new Float64Array(),
  };
}

export class Lift {
  private readonly size: number;
  private readonly count: number;
  /** W transposed, with the constant last. */
  private readonly weights: Float64Array;
  private readonly values: Formulas;
  private readonly first: Sparse;
  private readonly second: () => Sparse;

  constructor({ lines, outputs, mixing }: Features) {
    [this.size, this.count] = [outputs.length, mixing.length];
    const names = outputs.map((_, axis) => `x${axis}`);
    const nodes: Expression[] = [];
    for (const line of lines)
      nodes.push(
        substitute(parseFormula(line), (name) =>
          name.startsWith("t") ? nodes[Number(name.slice(1))] : undefined,
        ),
      );
    const given = outputs.map((line, at) => ({ formula: nodes[line], places: [at] }));
    const slopesOf = (entries: typeof given): typeof given =>
      differentiateByEach(
        entries.map(({ formula }) => formula),
        names,
      ).flatMap((slopes, axis) =>
        slopes.flatMap((formula, at) =>
          isConstant(formula, 0) || axis < (entries[at].places[1] ?? 0)
            ? []
            : { formula, places: [...entries[at].places, axis] },
        ),
      );
    const slopes = slopesOf(given);
    this.weights = transposed(Float64Array.from(mixing.flat()), this.size + 1);
    this.values = compileFormulas(
      given.map(({ formula }) => formula),
      names,
    );
    this.first = sparse(slopes, 1, names);
    let known: Sparse | undefined;
    this.second = () => (known ??= sparse(slopesOf(slopes), 2, names));
  }

  /** y at some points, and for each feature z = W(f, 1) and dφ/dz. */
  at(points: Float64Array): { lifted: Float64Array; sums: Float64Array; gains: Float64Array } {
    const { size, count, weights } = this;
    const sums = multiply(this.values(points), weights.subarray(0, size * count), count).map(
      (sum, at) => sum + weights[size * count + (at % count)],
    );
    const lifted = new Float64Array(points.length + sums.length);
    for (let row = 0, at = 0; at < lifted.length; row++) {
      for (let axis = 0; axis < size; axis++) lifted[at++] = points[row * size + axis];
      for (let k = 0; k < count; k++) lifted[at++] = LINEAR * Math.asinh(sums[row * count + k] / LINEAR);
    }
    return { lifted, sums, gains: sums.map((sum) => 1 / Math.sqrt(1 + (sum / LINEAR) ** 2)) };
  }

  /** y, and the images of each point's `each` directions, or of the axes. If it `bends`, the short direction follows them. */
  along(
    points: Float64Array,
    given: Float64Array | undefined,
    each: number,
    bends: boolean,
  ): { points: Float64Array; directions: Float64Array } {
    const { size, count, weights, first } = this;
    const [width, rows, { lifted, sums, gains }] = [size + count, points.length / size, this.at(points)];
    const directions = new Float64Array(rows * (each + Number(bends)) * width);
    if (each === 0) return { points: lifted, directions };
    const second = bends ? this.second() : undefined;
    const [slopes, bendings] = [first.at(points), second?.at(points)];
    const axes = new Float64Array(size * size).map((_, at) => Number(at % (size + 1) === 0));
    const [jacobian, squares] = [new Float64Array(size * count), new Float64Array(count)];
    for (let row = 0, out = 0; row < rows; row++) {
      const [own, start] = given ? [given, row * each * size] : [axes, 0];
      jacobian.fill(0);
      squares.fill(0);
      for (let entry = 0, { length } = first.of; entry < length; entry++) {
        const slope = slopes[row * length + entry];
        const from = first.of[entry] * count;
        const to = first.by[0][entry] * count;
        for (let k = 0; k < count; k++) jacobian[to + k] += slope * weights[from + k];
      }
      for (let direction = 0; direction < each; direction++, out += width) {
        for (let axis = 0; axis < size; axis++) {
          const part = (directions[out + axis] = own[start + direction * size + axis]);
          if (part !== 0)
            for (let k = 0; k < count; k++) directions[out + size + k] += part * jacobian[axis * count + k];
        }
        for (let k = 0; k < count; k++) {
          squares[k] += directions[out + size + k] ** 2;
          directions[out + size + k] *= gains[row * count + k];
        }
      }
      if (!second) continue;
      for (let entry = 0, { length } = second.of; entry < length; entry++) {
        const i = second.by[0][entry];
        const j = second.by[1][entry];
        let spread = 0;
        for (let at = start; at < start + each * size; at += size) spread += own[at + i] * own[at + j];
        if (spread === 0) continue;
        const bend = (i === j ? 1 : 2) * spread * bendings![row * length + entry];
        for (let k = 0; k < count; k++)
          directions[out + size + k] += bend * weights[second.of[entry] * count + k];
      }
      for (let k = 0; k < count; k++) {
        const gain = gains[row * count + k];
        directions[out + size + k] =
          SHORT *
          gain *
          (directions[out + size + k] - (sums[row * count + k] * gain ** 2 * squares[k]) / LINEAR ** 2);
      }
      out += width;
    }
    return { points: lifted, directions };
  }

  /** A gradient in y as one in x, with the `gains` at its points. */
  pulledBack(points: Float64Array, gains: Float64Array, gradient: Float64Array): Float64Array {
    const { size, count, weights, first } = this;
    const pulls = gains.map(
      (gain, at) => gain * gradient[Math.floor(at / count) * (size + count) + size + (at % count)],
    );
    const byFormula = multiply(pulls, transposed(weights.subarray(0, size * count), count), size);
    const [slopes, pulled, { length }] = [
      first.at(points),
      takeColumns(gradient, size + count, [...range(size)]),
      first.of,
    ];
    for (let row = 0; row < points.length / size; row++)
      for (let entry = 0; entry < length; entry++)
        pulled[row * size + first.by[0][entry]] +=
          slopes[row * length + entry] * byFormula[row * size + first.of[entry]];
    return pulled;
  }
}

export const liftOf = memoised((features: Features) => new Lift(features));
