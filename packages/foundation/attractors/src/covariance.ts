import { inverse, Matrix } from "ml-matrix";

const DOUBLINGS = 64;

/**
 * Solves JΣ + ΣJᵀ + Q = 0 by Smith's doubling. With R = (qI − J)⁻¹ and A = R(qI + J), Σ is the sum over k of
 * Aᵏ (2q R Q Rᵀ) Aᵏᵀ, and each round doubles the terms summed. That costs d³ a round, where the linear
 * system for the entries of Σ would cost d⁶, and it needs no eigenvectors, which J may lack. `rates` are the
 * least and the greatest modulus of its eigenvalues.
 */
export function steadyCovariance(
  { jacobian, rates }: { readonly jacobian: Matrix; readonly rates: readonly [number, number] },
  source: Matrix,
): Matrix {
  const shift = Math.sqrt(rates[0] * rates[1]);
  const shifted = Matrix.eye(jacobian.rows, jacobian.rows, shift);
  const resolvent = inverse(Matrix.sub(shifted, jacobian));
  const total = resolvent
    .mmul(source)
    .mmul(resolvent.transpose())
    .mul(2 * shift);
  let power = resolvent.mmul(Matrix.add(shifted, jacobian));
  for (let round = 0; round < DOUBLINGS && power.norm() > 1e-12; round++) {
    total.add(power.mmul(total).mmul(power.transpose()));
    power = power.mmul(power);
  }
  return Matrix.add(total, total.transpose()).div(2);
}
