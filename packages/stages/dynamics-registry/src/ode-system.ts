import { compileDrift, compileJacobian, type Equations } from "@eprnet/dynamics";
import type { Formulas } from "@eprnet/kernels";
import type { OdeSystem } from "@eprnet/ode";

/** Beyond this, differences cost less than compiling d² derivatives. */
const MOST_FOR_EXACT_JACOBIAN = 60;

/** The Jacobian is compiled only if the system turns out to be stiff. */
export function odeSystem(equations: Equations): OdeSystem {
  const drift = compileDrift(equations);
  if (equations.variables.length > MOST_FOR_EXACT_JACOBIAN) return { drift };
  let jacobian: Formulas | undefined;
  return { drift, jacobian: (state, out) => (jacobian ??= compileJacobian(equations))(state, out) };
}

/** A size for each variable: its own value, or where that is zero the smallest of the others. */
export function sizesOf(values: ArrayLike<number>): Float64Array {
  const sizes = Float64Array.from(values, Math.abs);
  const smallest = sizes.reduce((least, size) => (size > 0 ? Math.min(least, size) : least), Infinity);
  return sizes.map((size) => size || (smallest < Infinity ? smallest : 1));
}
