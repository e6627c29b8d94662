// A model as a sum of terms. The noise is B = diag(e^s) L, where L is lower triangular with a diagonal of 1.
import { add, apply, constant, type Expression, mul, sub, sum, symbol } from "@eprnet/expressions";
import { scaled, square } from "@eprnet/expressions/algebra";

/** A function of the standardised variables. */
export type Basis =
  | { readonly kind: "monomial"; readonly powers: readonly number[] }
  | { readonly kind: "step"; readonly axis: number; readonly centre: number; readonly width: number }
  | { readonly kind: "bump"; readonly centre: readonly number[]; readonly width: number };

/**
 * What terms add up to: a component of the drift, of s, or of L. "error" is a constant: where positive, the variance of
 * the measurement as a share of that of a step, and where negative, a sixth of the exposure with its sign turned.
 */
export interface Field {
  readonly role: "drift" | "amplitude" | "mixing" | "error";
  readonly axis: number;
  /** The column of an entry of L. */
  readonly source?: number;
}

export interface Term {
  /** Its position among `fieldsOf`. */
  readonly field: number;
  readonly basis: Basis;
}

export interface Fit {
  readonly terms: readonly Term[];
  readonly coefficients: Float64Array;
}

export const axesOf = (size: number): number[] => Array.from({ length: size }, (_, axis) => axis);

export const fieldsOf = (size: number): Field[] => [
  ...(["drift", "amplitude", "error"] as const).flatMap((role) =>
    axesOf(size).map((axis) => ({ role, axis })),
  ),
  ...axesOf(size).flatMap((axis) =>
    axesOf(axis).map((source) => ({ role: "mixing" as const, axis, source })),
  ),
];

export const fieldAt = (size: number, role: Field["role"], axis: number, source?: number): number =>
  fieldsOf(size).findIndex((field) => field.role === role && field.axis === axis && field.source === source);

export const monomial = (powers: readonly number[]): Basis => ({ kind: "monomial", powers });

export const isPolynomial = ({ kind }: Basis): boolean => kind === "monomial";

export const degreeOf = (basis: Basis): number =>
  basis.kind === "monomial" ? basis.powers.reduce((total, power) => total + power, 0) : Infinity;

/** Whether `term` needs `part` beside it. With its divisors, a polynomial does not depend on where 0 is. */
export const needs = (term: Basis, part: Basis): boolean =>
  term !== part &&
  part.kind === "monomial" &&
  part.powers.every((power, axis) => power <= (term.kind === "monomial" ? term.powers[axis] : 0));

export const coordinatesOf = (size: number): string[] => axesOf(size).map((axis) => `z ${axis}`);

export function formulaOf(basis: Basis, at: readonly Expression[]): Expression {
  if (basis.kind === "monomial")
    return basis.powers.flatMap((power, axis) => axesOf(power).map(() => at[axis])).reduce(mul, constant(1));
  const offset = (axis: number, centre: number): Expression =>
    scaled(1 / basis.width, sub(at[axis], constant(centre)));
  if (basis.kind === "step") return apply("tanh", offset(basis.axis, basis.centre));
  return apply("exp", scaled(-1, sum(basis.centre.map((centre, axis) => square(offset(axis, centre))))));
}

/** Each field as a formula of `coordinatesOf`. */
export function fieldFormulas(
  size: number,
  terms: readonly Term[],
  coefficients: readonly Expression[],
): Expression[] {
  const formulas = fieldsOf(size).map(() => constant(0));
  const coordinates = coordinatesOf(size).map(symbol);
  terms.forEach(({ field, basis }, at) => {
    formulas[field] = add(formulas[field], mul(coefficients[at], formulaOf(basis, coordinates)));
  });
  return formulas;
}

/** The constant of each variable's field of one role. */
export const constantsOf = ({ terms, coefficients }: Fit, size: number, role: Field["role"]): number[] =>
  axesOf(size).map((axis) => coefficients[constantAt(terms, fieldAt(size, role, axis))]);

export const constantAt = (terms: readonly Term[], field: number): number =>
  terms.findIndex((term) => term.field === field && degreeOf(term.basis) === 0);
