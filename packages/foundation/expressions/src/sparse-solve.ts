import { div, constant, type Expression, isConstant, mul, sub } from "./expression.ts";

export interface Factorisation {
  readonly pivots: readonly Expression[];
  readonly solve: (right: readonly Expression[]) => Expression[];
}

/**
 * Gaussian elimination written out as formulas, so that zeros cost nothing. Pivots come from the diagonal,
 * in Markowitz's order of least fill. Gives nothing if that takes more than `mostProducts`.
 */
export function factorise(
  matrix: ReadonlyArray<readonly Expression[]>,
  mostProducts: number,
): Factorisation | undefined {
  const entries = matrix.map((row) => [...row]);
  const remaining = new Set(entries.keys());
  const steps: Array<{ pivot: number; reciprocal: Expression; rows: number[]; columns: number[] }> = [];
  for (let products = 0; remaining.size > 0;) {
    const { pivot, rows, columns } = [...remaining]
      .map((own) => {
        const others = [...remaining].filter((other) => other !== own);
        return {
          pivot: own,
          rows: others.filter((row) => !isConstant(entries[row][own], 0)),
          columns: others.filter((column) => !isConstant(entries[own][column], 0)),
        };
      })
      .reduce((best, next) =>
        next.rows.length * next.columns.length < best.rows.length * best.columns.length ? next : best,
      );
    products += (rows.length + 1) * (columns.length + 1) - 1;
    if (products > mostProducts) return undefined;
    const reciprocal = div(constant(1), entries[pivot][pivot]);
    for (const row of rows) {
      entries[row][pivot] = mul(entries[row][pivot], reciprocal);
      for (const column of columns)
        entries[row][column] = sub(entries[row][column], mul(entries[row][pivot], entries[pivot][column]));
    }
    remaining.delete(pivot);
    steps.push({ pivot, reciprocal, rows, columns });
  }
  return {
    pivots: entries.map((row, own) => row[own]),
    solve(right) {
      const values = [...right];
      for (const { pivot, rows } of steps) {
        for (const row of rows) values[row] = sub(values[row], mul(entries[row][pivot], values[pivot]));
      }
      for (const { pivot, reciprocal, columns } of steps.toReversed()) {
        const rest = columns.reduce(
          (left, column) => sub(left, mul(entries[pivot][column], values[column])),
          values[pivot],
        );
        values[pivot] = mul(rest, reciprocal);
      }
      return values;
    },
  };
}
