import type { InferOptions } from "@eprnet/library/infer";
import { count, type Register, wholeNumber } from "../options.ts";
import { withSeriesFlags } from "../series-flags.ts";

export default ((program) =>
  withSeriesFlags(program.command("infer"))
    .description("print a model file inferred from measured time series")
    .argument("<file>", "a CSV or Parquet table of frames, or of one track a row")
    .option("--seed <n>", "names the random numbers", wholeNumber, 0)
    .option("--threads <n>", "the most threads to use (default: all cores)", count)
    .action(async (file: string, flags: InferOptions) =>
      (await import("../actions/infer.ts")).printInferred(file, flags),
    )) satisfies Register;
