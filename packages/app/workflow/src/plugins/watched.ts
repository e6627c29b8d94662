import { type AnyStage, StepContext } from "@eprnet/stage";
import * as Effect from "effect/Effect";
import { moduleHash } from "./module-hash.ts";

/** A result with this warning is not what its key in the cache says. */
export const PLUGIN_CHANGED = "plugin-changed";

/** A plugin's stage that warns if the plugin's files are not, for the whole of a step, those that were hashed. */
export function watched(stage: AnyStage, file: string, hash: string): AnyStage {
  const look = Effect.promise(() => moduleHash(file));
  const run: AnyStage["run"] = (request) =>
    Effect.gen(function* () {
      const before = yield* look;
      const values = yield* stage.run(request);
      const after = yield* look;
      if (after.hash !== hash || after.touched !== before.touched) {
        const message = `The files of the plugin ${file} changed during the run, so this result will not be used again. Run again for one that follows them.`;
        (yield* StepContext).warn({ code: PLUGIN_CHANGED, message });
      }
      return values;
    });
  return { ...stage, run };
}
