import { Random } from "@eprnet/kernels";
import { coverageOf, exactPotential } from "@eprnet/potentials";
import { runStage } from "@eprnet/stage";
import { modelOf } from "@eprnet/dynamics/test/models";
import { analyzer } from "@eprnet/analyzer";
import { sampler } from "@eprnet/sampler";
import { reporter } from "../src/index.ts";

export const HOSTILE = "</script><b>";
export const FORMULA = "=1+1";

/** A rotating double well whose model and variables have names that a page or a spreadsheet could run. */
export const hostile = {
  ...modelOf(
    { [HOSTILE]: "-slope - `=1+1`/2", [FORMULA]: "-`=1+1` + slope/2" },
    {
      definitions: { slope: "4*`</script><b>`*(`</script><b>`^2 - 1)" },
      potential: "(`</script><b>`^2 - 1)^2 + `=1+1`^2/2",
      noise: 0.2,
    },
  ),
  name: HOSTILE,
  notes: [`A note on ${HOSTILE}`],
};

/** The reporter's inputs for a model with an exact potential, which is covered only near its samples. */
export async function analysed(model) {
  const { samples } = (await runStage(sampler, { count: 600, duration: 10 }, { model })).outputs;
  const coverage = coverageOf(samples.points, model.variables.length);
  const potential = { ...exactPotential(model), samples: samples.points, coverage };
  const { analysis } = (await runStage(analyzer, { passageSteps: 0 }, { model, samples, potential })).outputs;
  return { model, potential, analysis };
}

export function gaussianCloud(count, size, spread) {
  const random = new Random("cloud");
  return new Float64Array(count * size).map(() => spread * random.normal());
}

export async function reportOf(inputs, upstream = []) {
  const { files, headlines } = (await runStage(reporter, {}, inputs, { upstream })).outputs.report;
  const text = (name) => Buffer.from(files.get(name)).toString();
  const page = text("report.html");
  const figures = JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(page)[1]);
  const figure = (id) => figures.find((candidate) => candidate.id === id);
  return { files, headlines, page, figure, summary: JSON.parse(text("summary.json")) };
}
