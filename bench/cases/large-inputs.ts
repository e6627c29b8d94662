import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "@eprnet/kernels";
import { type Benchmark, figure, measure, option, scratchFolder } from "../harness.ts";

const COUPLED = 300;

function run(folder: string, model: object, step: object): ReturnType<typeof measure> {
  writeFileSync(join(folder, "model.json"), JSON.stringify(model));
  const steps = {
    model: { stage: "dynamics-registry", with: { model: "model.json" } },
    samples: { in: { model: "model" }, ...step },
  };
  writeFileSync(join(folder, "workflow.yaml"), JSON.stringify({ steps }));
  return measure(["run", join(folder, "workflow.yaml")]);
}

function load(megabytes: number, decimals: number): void {
  const [folder, random] = [scratchFolder(), new Random("large inputs")];
  const file = join(folder, "samples.csv");
  const block = Array.from(
    { length: 100_000 },
    () => `${random.normal().toFixed(decimals)},${random.normal().toFixed(decimals)}\n`,
  ).join("");
  writeFileSync(file, "x,y\n");
  let rows = 0;
  for (; statSync(file).size + block.length <= 1e6 * megabytes; rows += 100_000) appendFileSync(file, block);
  const model = {
    variables: { x: { range: [-5, 5], drift: "-x" }, y: { range: [-5, 5], drift: "-y" } },
    noise: 1,
  };
  const measured = run(folder, model, { stage: "sample-loader", with: { file } });
  figure(`${megabytes} MB of CSV, ${rows / 1e6} million rows`, measured.seconds, "s");
  figure("  peak memory", measured.megabytes, "MB", megabytes === 250 ? { atMost: 1500 } : undefined);
}

function sampleCoupled(): void {
  const [names, random] = [Array.from({ length: COUPLED }, (_, at) => `x${at}`), new Random("coupled")];
  const drift = (own: string): string =>
    names
      .map((name) => `${(name === own ? -1 : random.normal() / COUPLED).toPrecision(3)}*${name}`)
      .join(" + ");
  const model = {
    variables: Object.fromEntries(names.map((name) => [name, { range: [-1, 1], drift: drift(name) }])),
    noise: 0.01,
  };
  const { seconds, megabytes } = run(scratchFolder(), model, {
    stage: "sampler",
    with: { count: 256, timeStep: 0.05, duration: 10 },
  });
  figure(`samples of ${COUPLED} variables, each coupled to all`, seconds, "s");
  figure("  peak memory", megabytes, "MB");
}

export default {
  name: "large-inputs",
  description:
    "loads samples from the largest CSV files, and samples a fully coupled model (--only csv, --only coupled)",
  onRequest: true,
  run() {
    if (option("only") !== "coupled")
      for (const [megabytes, decimals] of [
        [250, 15],
        [250, 4],
        [180, 0],
      ])
        load(megabytes, decimals);
    if (option("only") !== "csv") sampleCoupled();
  },
} satisfies Benchmark;
