import type { Register } from "../options.ts";

export default ((program) =>
  program
    .command("eval")
    .description("print a saved potential and its gradient at some points, as CSV")
    .argument("<dir>", "the output folder of a run")
    .argument("<points>", "a CSV or Parquet file with a column for each variable")
    .option("--doubtful", "evaluate a potential even though it failed its tests of trust")
    .action(async (directory: string, file: string, options: { doubtful?: boolean }) =>
      (await import("../actions/eval.ts")).evaluatePoints(directory, file, options),
    )) satisfies Register;
