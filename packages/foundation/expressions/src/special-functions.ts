type Unary = (x: number) => number;
type OfOrder = (order: number, x: number) => number;

interface SpecialFunctions {
  readonly erf: Unary;
  readonly erfc: Unary;
  readonly lgamma: Unary;
  /** The derivative of lgamma of one order more. */
  readonly polygamma: OfOrder;
  /** The Bessel functions take the whole part of their order. */
  readonly besselj: OfOrder;
  readonly bessely: OfOrder;
  readonly besseli: OfOrder;
}

/** Good to about 1e-12. Kernels' threads rebuild these from this function's text, so it uses nothing from outside. */
export function specialFunctions(): SpecialFunctions {
  /** erf x = 2/√π e^(−x²) Σ 2ᵏx²ᵏ⁺¹/(2k+1)!!, whose terms have one sign. */
  function erfNear(x: number): number {
    let [term, total] = [x, x];
    for (let k = 1; Math.abs(term) > 1e-17 * Math.abs(total); k++) total += term *= (2 * x * x) / (2 * k + 1);
    return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
  }

  /** Laplace's continued fraction, for x ≥ 2. */
  function erfcFar(x: number): number {
    let fraction = x;
    for (let k = 60; k > 0; k--) fraction = x + k / 2 / fraction;
    return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
  }

  /** B₂, B₄, … for Stirling's series, which is summed from this argument on. */
  const [BERNOULLI, FAR] = [[1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730], 20];
  /** Recurrences take a step for each unit of the argument. */
  const FARTHEST = 1e6;

  function lgamma(x: number): number {
    if (x <= 0 && Number.isInteger(x)) return Infinity;
    if (x < 0) return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * x))) - lgamma(1 - x);
    let product = 1;
    while (x < FAR) product *= x++;
    const series = BERNOULLI.reduce(
      (total, b, k) => total + b / ((2 * k + 2) * (2 * k + 1) * x ** (2 * k + 1)),
      0,
    );
    return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
  }

  function polygamma(n: number, x: number): number {
    if (!(x > -FARTHEST && Number.isInteger(n) && n >= 0 && n < 50)) return NaN;
    const factorial = (k: number): number => (k > 1 ? k * factorial(k - 1) : 1);
    let total = 0;
    while (x < FAR + 2 * n) total += factorial(n) / (x++) ** (n + 1);
    total += (n === 0 ? -Math.log(x) : factorial(n - 1) / x ** n) + factorial(n) / (2 * x ** (n + 1));
    BERNOULLI.forEach(
      (b, k) => (total += (b * factorial(2 * k + n + 1)) / factorial(2 * k + 2) / x ** (2 * k + 2 + n)),
    );
    return n % 2 === 0 ? -total : total;
  }

  /** J₀, J₁, … up to past `order`, for x > 0, from their ratios downwards and J₀ + 2J₂ + 2J₄ + … = 1. */
  function firstKind(order: number, x: number): Float64Array {
    const reach = Math.max(order, x);
    const values = new Float64Array(Math.ceil(reach + 12 * Math.cbrt(reach) + 20));
    for (let k = values.length - 2; k > 0; k--) values[k] = x / (2 * k - x * values[k + 1] || 1e-100);
    let total = (values[0] = 1);
    for (let k = 1; k < values.length; k++) total += (values[k] *= values[k - 1]) * (k % 2 === 0 ? 2 : 0);
    return values.map((value) => value / total);
  }

  /** Neumann's series for Y₀, its derivative for Y₁, and the recurrence upwards. */
  function secondKind(order: number, x: number): number {
    const [j, level] = [firstKind(0, x), Math.log(x / 2) + 0.5772156649015329];
    let [lower, upper] = [level * j[0], level * j[1] - j[0] / x];
    for (let k = 1; 2 * k + 1 < j.length; k++) {
      lower -= (2 * (-1) ** k * j[2 * k]) / k;
      upper += ((-1) ** k * (j[2 * k - 1] - j[2 * k + 1])) / k;
    }
    for (let k = 1; k <= order; k++) [lower, upper] = [upper, ((2 * k) / x) * upper - lower];
    return (2 / Math.PI) * lower;
  }

  function modified(order: number, x: number): number {
    let term = 1;
    for (let k = 1; k <= order; k++) term *= x / 2 / k;
    let total = term;
    for (let k = 1; Math.abs(term) > 1e-17 * Math.abs(total); k++)
      total += term *= (x * x) / (4 * k * (k + order));
    return total;
  }

  const ofWholeOrder =
    (signBelowZero: number, compute: OfOrder): OfOrder =>
    (order, x) => {
      const whole = Math.trunc(Math.abs(order));
      return whole + Math.abs(x) < FARTHEST
        ? (order < 0 ? signBelowZero ** whole : 1) * compute(whole, x)
        : NaN;
    };

  return {
    erf: (x) => (Math.abs(x) < 2 ? erfNear(x) : Math.sign(x) * (1 - erfcFar(Math.abs(x)))),
    erfc: (x) => (Math.abs(x) < 2 ? 1 - erfNear(x) : x > 0 ? erfcFar(x) : 2 - erfcFar(-x)),
    lgamma,
    polygamma,
    besselj: ofWholeOrder(
      -1,
      (order, x) => (x < 0 ? (-1) ** order : 1) * firstKind(order, Math.abs(x))[order],
    ),
    bessely: ofWholeOrder(-1, (order, x) => (x > 0 ? secondKind(order, x) : x === 0 ? -Infinity : NaN)),
    besseli: ofWholeOrder(1, modified),
  };
}
