import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gridPoints, rowsOf } from "@eprnet/kernels";
import { relativeError, SCORED_HEIGHT } from "@eprnet/potentials";
import { type Benchmark, figure, measure, option, scratchFolder, warningsOf } from "../harness.ts";
import { evaluateSaved } from "../saved.ts";

interface Case {
  readonly model: string;
  readonly flags?: readonly string[];
  readonly noise: number;
  /** The scored coordinates, their box, and U in them. */
  readonly variables: readonly string[];
  readonly box: ReadonlyArray<readonly [number, number]>;
  readonly exact: (point: Float64Array) => number;
  /** In D. A reduced landscape is known only as far as samples reach. */
  readonly height?: number;
}

/** For x′ = f − sin x, p(x) is the integral of e^((W(y) − W(x))/D) over the turn ahead, where W = −fx − cos x. */
function washboard(tilt: number, noise: number): Case["exact"] {
  const work = (x: number): number => (-tilt * x - Math.cos(x)) / noise;
  const steps = 4000;
  return ([x]) => {
    let density = 0;
    for (let step = 0.5; step < steps; step++)
      density += Math.exp(work(x + (2 * Math.PI * step) / steps) - work(x));
    return -noise * Math.log(density);
  };
}

const TURN = [-Math.PI, Math.PI] as const;
const angle = (drift: string): string =>
  `{ range: [${TURN.join(", ")}], walls: periodic, drift: "${drift}" }`;
const tilted = (tilt: number, method: string): Case => ({
  model: `variables: { x: ${angle(`${tilt} - sin(x)`)} }\nnoise: 0.1`,
  flags: ["--method", method],
  noise: 0.1,
  variables: ["x"],
  box: [TURN],
  exact: washboard(tilt, 0.1),
});

/** F = −(I + A)∇U on a torus, with two unequal wells. */
const torus = (method: string): Case => ({
  model: `definitions: { Ux: "sin(2*x) + 0.1*sin(x) + 0.5*sin(x - y)", Uy: "-0.5*sin(x - y)" }
variables: { x: ${angle("-Ux - Uy")}, y: ${angle("-Uy + Ux")} }
noise: 0.1`,
  flags: ["--method", method],
  noise: 0.1,
  variables: ["x", "y"],
  box: [TURN, TURN],
  exact: ([x, y]) => -0.5 * Math.cos(2 * x) - 0.1 * Math.cos(x) - 0.5 * Math.cos(x - y),
});

/** F = −(I + A)∇U with U = (x² + 2y² + 4z²)/2, so the variances are D, D/2 and D/4. */
const ROTATING = `variables:
  x: { range: [-2, 2], drift: -x - 2*y }
  y: { range: [-2, 2], drift: x - 2*y - 4*z }
  z: { range: [-2, 2], drift: 2*y - 4*z }
noise: 0.1`;

const CASES: Readonly<Record<string, Case>> = {
  underdamped: {
    model: `variables: { q: { range: [-2, 2], drift: p }, p: { range: [-2, 2], drift: q - q^3 - p } }
diffusion: [[0], [1]]
noise: 0.05`,
    noise: 0.05,
    variables: ["q", "p"],
    box: [
      [-2, 2],
      [-2, 2],
    ],
    exact: ([q, p]) => q ** 4 / 4 - q ** 2 / 2 + p ** 2 / 2,
  },
  "tilted-network": tilted(0.5, "network"),
  "tilted-grid": tilted(0.5, "grid"),
  "running-network": tilted(1.3, "network"),
  "torus-network": torus("network"),
  "torus-grid": torus("grid"),
  // In u = ln x and v = ln y the drift is −u − v − D and u − v − D, which is centred on (0, −D).
  "log-normal": {
    model: `variables:
  x: { range: [0.1, 10], scale: log, drift: -x*(log(x) + log(y)) }
  y: { range: [0.1, 10], scale: log, drift: y*(log(x) - log(y)) }
noise: 0.1`,
    flags: ["--method", "network"],
    noise: 0.1,
    variables: ["x", "y"],
    box: [
      [0.1, 8],
      [0.1, 8],
    ],
    exact: ([x, y]) => (Math.log(x) ** 2 + (Math.log(y) + 0.1) ** 2) / 2,
  },
  // Over D, x + y and y − z have the variances 3/2 and 3/4, and the covariance 1/2.
  "rotated-plane": {
    model: ROTATING,
    flags: ["--vars", "x+y,y-z"],
    noise: 0.1,
    variables: ["x+y", "y-z"],
    box: [
      [-2, 2],
      [-1.5, 1.5],
    ],
    exact: ([u, v]) => (0.75 * u ** 2 - u * v + 1.5 * v ** 2) / (2 * 0.875),
    height: 8,
  },
  // exp(x) is log-normal, which the reduced equations give only with Itô's term.
  "curved-plane": {
    model: ROTATING,
    flags: ["--vars", "exp(x),z"],
    noise: 0.1,
    variables: ["exp(x)", "z"],
    box: [
      [0.2, 4],
      [-1, 1],
    ],
    exact: ([w, z]) => Math.log(w) ** 2 / 2 + 0.1 * Math.log(w) + 2 * z ** 2,
    height: 8,
  },
};

export default {
  name: "coordinates",
  description: "exact answers with singular noise, angles, logarithms and derived views (--only a,b)",
  run() {
    for (const [
      name,
      { model, flags = [], noise, variables, box, exact, height = SCORED_HEIGHT },
    ] of Object.entries(CASES)) {
      if (option("only")?.split(",").includes(name) === false) continue;
      const file = join(scratchFolder(), `${name}.yaml`);
      writeFileSync(file, model);
      const { summary, seconds, out } = measure(["landscape", file, ...flags]);
      const points = gridPoints(box, box.length === 1 ? 401 : 101);
      const reference = Float64Array.from(rowsOf(points, box.length), exact);
      const { rRMSE } = relativeError(evaluateSaved(out, variables, points).value, reference, height * noise);
      figure(`${name}: rRMSE up to ${height} D`, rRMSE, `in ${seconds.toFixed(0)} s`, { atMost: 0.01 });
      warningsOf(summary);
    }
  },
} satisfies Benchmark;
