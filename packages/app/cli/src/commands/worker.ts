import type { WorkerOptions } from "@eprnet/library/execute";
import { pluginOption, queueOption, type Register, withResourceFlags } from "../options.ts";

export default ((program) =>
  withResourceFlags(program.command("worker"))
    .description("do the steps of runs on other machines, until stopped")
    .addOption(queueOption("the Redis server that the runs use").makeOptionMandatory())
    .addOption(pluginOption())
    .action(async (flags: WorkerOptions) =>
      (await import("@eprnet/library/execute")).work(flags, (line) => console.error(line)),
    )) satisfies Register;
