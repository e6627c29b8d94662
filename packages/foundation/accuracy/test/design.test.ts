import { Random } from "@eprnet/kernels";
import { Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { Design } from "../src/samples/design.ts";

const [ROWS, COLUMNS, GROUPS] = [50, 10, 14];

const random = new Random("design");
const [design, dense] = [new Design(ROWS, 4, COLUMNS, GROUPS), Matrix.zeros(ROWS, COLUMNS)];
for (let row = 0; row < ROWS; row++) {
  // A lone entry may stand right before a pair, and in the last column.
  const pairs = [
    [random.below(3), 1],
    [3 + random.below(2), 2],
    [6 + random.below(2), 2],
    [9, 1],
  ];
  pairs.forEach(([column, count], pair) => {
    const values = Array.from(random.normals(count), Math.fround);
    design.set(row, pair, column, ...values);
    values.forEach((value, at) => dense.set(row, column + at, value));
  });
}

const gap = (found, expected) => Matrix.sub(found, expected).norm();

it("multiplies as the dense matrix does", () => {
  const coefficients = random.normals(COLUMNS);
  design.gram(new Float64Array(ROWS).fill(NaN));
  expect(
    gap(Matrix.columnVector(design.product(coefficients)), dense.mmul(Matrix.columnVector(coefficients))),
  ).toBeLessThan(1e-12);
});

it.each([ROWS, 17])("sums and squares its first %i rows as the dense matrix does", (count) => {
  const factors = random.normals(count);
  const groupOf = Int32Array.from(factors, () => random.below(GROUPS));
  const top = dense.subMatrix(0, count - 1, 0, COLUMNS - 1);
  const weighted = Matrix.diag([...factors]).mmul(top);
  const members = Matrix.zeros(GROUPS, count);
  groupOf.forEach((group, row) => members.set(group, row, 1));
  expect(gap(new Matrix(design.groupSums(factors, GROUPS, groupOf)), members.mmul(weighted))).toBeLessThan(
    1e-12,
  );
  expect(gap(new Matrix(design.groupSums(factors)), Matrix.ones(1, count).mmul(weighted))).toBeLessThan(
    1e-12,
  );
  expect(gap(design.gram(factors), top.transpose().mmul(weighted))).toBeLessThan(1e-12);
});
