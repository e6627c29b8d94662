import { add, apply, constant, div, type Expression, mul, sub } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";

/** A formula of t, known at evenly spaced points. */
export interface Table {
  readonly count: number;
  readonly low: number;
  readonly high: number;
  readonly formula: string;
}

/** Reads what follows the name in `table NAME % COUNT LOW HIGH FORMULA`. */
export function readTable([mark, ...rest]: readonly string[], line: number): Table {
  if (mark !== "%")
    throw new UnreadableFile(
      "This table takes its values from another file, which is not read. Give it by a formula: table NAME % COUNT LOW HIGH FORMULA.",
      line,
    );
  const [[count, low, high], formula] = [rest.slice(0, 3).map(Number), rest.slice(3).join(" ")];
  if (Number.isInteger(count) && count > 1 && low < high && Number.isFinite(high - low) && formula !== "")
    return { count, low, high, formula };
  throw new UnreadableFile(
    "Write a table as table NAME % COUNT LOW HIGH FORMULA, with two points or more and LOW below HIGH.",
    line,
  );
}

const spacingOf = ({ count, low, high }: Table): Expression => constant((high - low) / (count - 1));

export const pointOf = (table: Table, index: Expression): Expression =>
  add(constant(table.low), mul(index, spacingOf(table)));

/** Straight lines between the points, which go on beyond the ends. */
export function interpolate(table: Table, x: Expression, valueAt: (t: Expression) => Expression): Expression {
  const { count, low } = table;
  const place = div(sub(x, constant(low)), spacingOf(table));
  const index = apply("floor", apply("min", apply("max", place, constant(0)), constant(count - 2)));
  const [left, right] = [index, add(index, constant(1))].map((at) => valueAt(pointOf(table, at)));
  const share = sub(place, index);
  return add(mul(sub(constant(1), share), left), mul(share, right));
}
