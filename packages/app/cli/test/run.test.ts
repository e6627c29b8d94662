import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { validate } from "../src/actions/validate.ts";
import * as output from "../src/output.ts";
import { root, sandbox } from "./command.ts";

const files = {
  "spiral.yaml": `variables:
  x: { range: [-1, 1], drift: -x - y }
  y: { range: [-1, 1], drift: -y + x }
noise: 0.02
potential: (x^2 + y^2)/2
`,
  "small.yaml": `steps:
  model: { stage: dynamics-registry, with: { model: spiral.yaml } }
  samples: { stage: sampler, in: { model: model }, with: { count: 2000 } }
  enhanced: { stage: enhancer, in: { model: model, samples: samples }, with: { factor: 4 } }
  potential:
    stage: potential-trainer
    in: { model: model, samples: samples, enhanced: enhanced }
    with: { optimizer: adam, epochs: 300, hidden: [10, 10], batchSize: 500, learningRate: 0.01 }
  score: { stage: evaluator, in: { model: model, samples: samples, potential: potential }, with: { count: 10000 } }
  report: { stage: reporter, in: { model: model, potential: potential, score: score } }
`,
  "points.csv": "y,x\n0,0.2\n",
  "wrong.csv": "x,z\n0,0\n",
};

describe("a small workflow", () => {
  const { eprnet, path } = sandbox(files);
  let first;
  beforeAll(() => {
    first = eprnet("run", "small.yaml", "--threads", "2");
  });

  it("prints results on standard output and progress on standard error", () => {
    expect(first.stdout).toMatch(
      /^Entropy production rate: 0\.0[34].*\nError against the exact potential: rRMSE .*\n(.*\n)*Report: reports.small.report.html\n$/,
    );
    expect(first.stderr).toContain("potential  done");
    expect(first.status).toBe(0);
  });

  it("writes the same bytes on one thread", () => {
    eprnet("run", "small.yaml", "--threads", "1", "--cache", "other", "--out", "single");
    const [two, one] = ["reports/small", "single"].map(
      (out) => JSON.parse(readFileSync(path(out, "run.json"), "utf8")).files,
    );
    expect(Object.keys(two)).toEqual(
      expect.arrayContaining(["report.html", "summary.json", "potential/parameters.parquet"]),
    );
    expect(one).toEqual(two);
  });

  it("trains again, and does not sample again, when a training parameter changes", () => {
    const { steps } = JSON.parse(
      eprnet("run", "small.yaml", "--set", "potential.epochs=5", "--json", "--out", "short").stdout,
    );
    expect(steps.filter(({ cached }) => cached).map(({ id }) => id)).toEqual([
      "model",
      "samples",
      "enhanced",
    ]);
  });

  it("fails a loss that is not finite, and caches nothing of it", () => {
    const before = readdirSync(path("datasets/potential-trainer"));
    const { status, stderr } = eprnet("run", "small.yaml", "--set", "potential.learningRate=1e30");
    expect(stderr).toMatch(/Step "potential" failed: The loss became non-finite.*Lower learningRate/);
    expect(status).toBe(1);
    expect(readdirSync(path("datasets/potential-trainer"))).toEqual(before);
  });

  it("evaluates the saved potential without the cache", () => {
    rmSync(path("datasets"), { recursive: true });
    const [header, row] = eprnet("eval", "reports/small", "points.csv")
      .stdout.split("\n")
      .map((line) => line.split(",").slice(0, 5));
    expect(header).toEqual(["x", "y", "U", "dU/dx", "dU/dy"]);
    expect(row.map(Number)).toEqual([
      0.2,
      0,
      expect.closeTo(0.02, 2),
      expect.closeTo(0.2, 1),
      expect.closeTo(0, 1),
    ]);
    expect(eprnet("eval", "reports/small", "wrong.csv")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("need the columns x, y"),
    });
  });
});

it.each([
  [["run", "absent.yaml"], "absent.yaml: There is no such file."],
  [["run", "small.yaml", "--set", "model.noise=0"], "greater than 0"],
  [["run", "small.yaml", "--set", "model.model=double-wel"], 'Did you mean "double-well"'],
  [["run", "small.yaml", "--threads", "0"], "above 0"],
  [["validate", "points.csv"], "points.csv"],
])("refuses %j with exit 2, before any work", (args, message) => {
  const { eprnet, folder } = sandbox(files);
  const { status, stderr } = eprnet(...args);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(2);
  expect(readdirSync(folder)).not.toContain("datasets");
});

it("validates every file that ships", async () => {
  const shipped = readdirSync(join(root, "workflows"), { recursive: true })
    .map(String)
    .filter((name) => name.endsWith(".yaml"));
  const printed = vi.spyOn(output, "print").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  for (const name of shipped) await validate(join(root, "workflows", name), {});
  expect(shipped.length).toBeGreaterThan(3);
  expect(printed.mock.calls).toEqual(shipped.map(() => [expect.stringContaining(": a valid ")]));
});

it("lists the models and the stages", () => {
  const { eprnet } = sandbox();
  expect(eprnet("models").stdout).toMatch(/^limit-cycle +2 variables/m);
  expect(eprnet("stages").stdout).toContain("with count (integer, default 10000)");
});
