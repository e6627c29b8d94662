import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { sandbox } from "./command.ts";

function run(model, ...flags) {
  const box = sandbox({ "m.yaml": model, "points.csv": "x,y,z\n1,1,1\n2,1,1\n0,1,1\n" });
  const { status, stdout, stderr } = box.eprnet(
    "landscape",
    "m.yaml",
    "--out",
    "out",
    "--json",
    "--effort",
    "0.2",
    "--threads",
    "1",
    ...flags,
  );
  expect(status, stderr).toBe(0);
  return { ...box, summary: JSON.parse(stdout), page: readFileSync(box.path("out/report.html"), "utf8") };
}

it("gives a log-normal well its Gaussian, principal components, and positions in the file's units", () => {
  const { summary, page, eprnet } = run(`variables:
  x: { range: [0.1, 10], scale: log, drift: -x*log(x) }
  y: { range: [0.1, 10], scale: log, drift: 2*y*(log(x) - log(y)) }
  z: { range: [-1, 3], drift: 4*(1 - z) }
noise: 0.1`);
  expect(summary).toMatchObject({
    logarithmic: ["x", "y"],
    reduced: { variables: ["pc1", "pc2"] },
    trust: { verdict: "passed" },
  });
  expect(summary.method).toMatch(/Gaussian/);
  expect(summary.attractors[0].position.x).toBeCloseTo(1, 6);
  // ln x has the mean −D and the variance D.
  expect(Math.log(summary.singleWell.high.x)).toBeCloseTo(-0.1 + 1.96 * Math.sqrt(0.1), 1);
  expect(summary.singleWell.modes.map(({ decayTime }) => decayTime)).toEqual(
    [1, 0.5, 0.25].map((time) => expect.closeTo(time, 6)),
  );
  expect(page).toMatch(/density in the logarithms of x, y.*single well/s);

  const [, one, two, zero] = eprnet("eval", "out", "points.csv")
    .stdout.trim()
    .split("\n")
    .map((line) => line.split(","));
  // Over D, the logarithms have the covariance [1, 2/3; 2/3, 7/6] about (−0.1, −0.15).
  const exact = (u, v = 0.15) => (9 / 13) * ((7 / 6) * u ** 2 - (4 / 3) * u * v + v ** 2);
  expect(two[3] - one[3]).toBeCloseTo(exact(Math.LN2 + 0.1) - exact(0.1), 6);
  expect(Number(two[4])).toBeCloseTo((exact(Math.LN2 + 0.1 + 1e-6) - exact(Math.LN2 + 0.1)) / 2e-6, 4);
  expect([zero[3], zero.at(-1)]).toEqual(["", "0"]);
});

it("gives a particle with inertia its landscape and times, and says what it leaves out", () => {
  const { summary, page } = run(`variables:
  q: { range: [-2, 2], drift: p }
  p: { range: [-2, 2], drift: q - q^3 - p }
diffusion: [[0], [1]]
potential: q^4/4 - q^2/2 + p^2/2
noise: 0.08`);
  expect(summary.error.rRMSE).toBeLessThan(0.02);
  expect(summary.entropyProduction).toBeUndefined();
  expect(summary.transitions.map(({ action }) => action)).toEqual([undefined, undefined]);
  // Kramers' time, which at a barrier of 3 D is good to about a fifth.
  const kramers = ((2 * Math.PI) / (Math.SQRT2 * (Math.sqrt(1.25) - 0.5))) * Math.exp(0.25 / 0.08);
  expect(Math.abs(Math.log(summary.transitions[0].passageTime.value / kramers))).toBeLessThan(0.3);
  expect(page).toContain("they are left out");
});

it("finds the lower way round an angle, across the seam", () => {
  const { summary } = run(
    `variables:
  x: { range: [-3.1416, 3.1416], walls: periodic, drift: sin(2*x) + 0.2*sin(x) }
potential: 0.5*cos(2*x) + 0.2*cos(x)
noise: 0.2`,
    "--method",
    "network",
  );
  expect(summary.error.rRMSE).toBeLessThan(0.01);
  expect(summary.attractors).toHaveLength(2);
  // The wells lie at cos x = −0.1, where U is −0.51, and the pass at π has 0.3.
  expect(summary.transitions.map(({ action }) => action)).toEqual([0, 1].map(() => expect.closeTo(0.81, 2)));
  expect(summary.landscape.barriers[0].height).toBeCloseTo(0.81, 1);
});
