import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ScanSummary, SensitivitySummary } from "@eprnet/reporter";
import { type Benchmark, figure, measure, option, scratchFolder, warningsOf } from "../harness.ts";

function modelFile(drifts: Readonly<Record<string, string>>, range: string, rest: string): string {
  const file = join(scratchFolder(), "model.yaml");
  const lines = Object.entries(drifts).map(
    ([name, drift]) => `  ${name}: { range: ${range}, drift: "${drift}" }`,
  );
  writeFileSync(file, `variables:\n${lines.join("\n")}\n${rest}\n`);
  return file;
}

const scan = (
  model: string,
  parameter: string,
  from: number,
  to: number,
  ...flags: string[]
): ReturnType<typeof measure<ScanSummary>> =>
  measure<ScanSummary>([
    "scan",
    model,
    "--parameter",
    parameter,
    "--from",
    `${from}`,
    "--to",
    `${to}`,
    ...flags,
  ]);

function closedForms(): void {
  const fold = 2 / Math.sqrt(27);
  const cases = [
    [
      "cusp",
      modelFile({ x: "p + x - x^3" }, "[-2, 2]", "parameters: { p: 0 }\nnoise: 0.1"),
      "p",
      -1,
      1,
      [-fold, fold],
    ],
    [
      "Brusselator",
      modelFile(
        { x: "1.3 - (b + 1)*x + x^2*y", y: "b*x - x^2*y" },
        "[0, 6]",
        "parameters: { b: 3 }\nnoise: 0.01",
      ),
      "b",
      2,
      4,
      [2.69],
    ],
    ["Lorenz", "lorenz", "rho", 0, 30, [1, 470 / 19, 470 / 19]],
  ] as const;
  for (const [name, model, parameter, from, to, exact] of cases) {
    const { bifurcations } = scan(model, parameter, from, to, "--diagram-only").summary;
    const errors = bifurcations.map(({ value }, at) => Math.abs(value - exact[at]));
    figure(
      `${name}: worst error of ${exact.length} bifurcations`,
      errors.length === exact.length ? Math.max(...errors) : Infinity,
      "",
      { atMost: 1e-6 },
    );
  }
}

/** The multistable model's attractors, from plain Euler steps that start on a grid and just beside the diagonal. */
function bruteCount(a: number): number {
  const hill = (x: number): number => x ** 4 / (0.0625 + x ** 4);
  const ends = new Set<string>();
  for (let start = 0; start < 144; start++) {
    let [x, y] = [0.25 * (start % 12) + 1e-3, 0.25 * Math.floor(start / 12)];
    for (let speed = 1; speed > 1e-10;) {
      const [u, v] = [a * hill(x) + 1 - hill(y) - x, a * hill(y) + 1 - hill(x) - y];
      [x, y, speed] = [x + 0.1 * u, y + 0.1 * v, Math.hypot(u, v)];
    }
    ends.add(`${x.toFixed(3)} ${y.toFixed(3)}`);
  }
  return ends.size;
}

function scans(): void {
  const { summary, seconds } = scan("multistable", "a", 0, 2);
  const { values, bifurcations } = summary;
  const wrong = values.filter(({ value, attractors }) => attractors.length !== bruteCount(value));
  figure(`multistable: of ${values.length} counts of attractors, wrong`, wrong.length, "", { atMost: 0 });
  const changes = bifurcations.filter(({ attractors }) => attractors.length > 0);
  const idle = changes.filter(({ value }) => bruteCount(value - 1e-3) === bruteCount(value + 1e-3));
  figure(`  of ${changes.length} bifurcations, with no change within 0.001`, idle.length, "", { atMost: 0 });
  figure("  time", seconds, "s", { atMost: 60 });
  warningsOf(summary);
  const ring = scan("limit-cycle", "b", 0.05, 0.25);
  figure("limit cycle, 21 values: time", ring.seconds, "s", { atMost: 60 });
  warningsOf(ring.summary);
}

function derivatives(): void {
  const noisy = 'diffusion: [["sqrt(1 + p*x^2)", 0], ["0.4*p*x", 1]]\n';
  const cases = [
    ["gradient", { x: "p*x - x^3 + 0.1", y: "-y" }, 1.2, ""],
    ["non-gradient, off the axis", { x: "x - x^3 - p*x*y^2", y: "-(1 + x^2)*y" }, 10, ""],
    ["state-dependent noise", { x: "1.5*x - x^3 - 0.5*y", y: "-y + 0.3*x" }, 0.8, noisy],
  ] as const;
  for (const [name, drifts, value, more] of cases) {
    const file = modelFile(
      drifts,
      "[-2, 2]",
      `${more}parameters: { p: ${value} }\nnoise: 0.05\nboundary: none`,
    );
    const [at, above, below] = [0, 0.05, -0.05].map(
      (shift) =>
        measure<SensitivitySummary>([
          "sensitivity",
          file,
          "--set",
          `p=${value * Math.exp(shift)}`,
          "--method",
          "grid",
          "--effort",
          "0.1",
        ]).summary,
    );
    const errors = at.sensitivities.map(({ from, action }) => {
      const [high, low] = [above, below].map(
        ({ transitions }) => transitions.find((each) => each.from === from)!.action!,
      );
      return 100 * Math.abs((0.1 * action) / (high - low) - 1);
    });
    figure(`${name}: dS/d ln θ against differences`, Math.max(...errors), "%", { atMost: 2 });
  }
}

function stemCell(): void {
  const cache = scratchFolder();
  const flags = ["stem-cell", "--reduced-only"];
  figure("52 genes: reduced landscape", measure(["landscape", ...flags], cache).seconds, "s");
  for (const more of [[], ["--links"]]) {
    const { summary, seconds } = measure<SensitivitySummary>(["sensitivity", ...flags, ...more], cache);
    figure(`  then ${Object.keys(summary.parameters).length} parameters`, seconds, "s", { atMost: 30 });
  }
}

export default {
  name: "parameters",
  description:
    "scans and sensitivities, against closed forms and brute force (--only closedForms, scans, derivatives or stemCell)",
  run() {
    for (const [name, part] of Object.entries({ closedForms, scans, derivatives, stemCell }))
      if ((option("only") ?? name) === name) part();
  },
} satisfies Benchmark;
