import { parseFormula, symbolsOf } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { dependents, type Draft, listed, noted, warned, without } from "./draft.ts";
import type { Obstacle, SourceEvent } from "./source.ts";

export function settleEvents(draft: Draft, events: readonly SourceEvent[], ignore: boolean): Draft {
  if (events.length === 0) return draft;
  if (!ignore) {
    const more = events.length > 1 ? ` (the first of ${events.length})` : "";
    throw new UnreadableFile(
      `The event ${events[0].label}${more} makes the state jump, so the model has no steady state of this kind. ` +
        "--ignore-events drops events, and --freeze name=value holds a variable that they reset.",
      events[0].line,
    );
  }
  const labels = listed(events.map(({ label }) => label));
  return warned(
    noted(draft, `Events are left out: ${labels}.`),
    "events-ignored",
    `Events are left out, so these dynamics differ from the file's wherever one would fire: ${labels}.`,
  );
}

/** Refuses an obstacle that the dynamics need, and leaves out the definitions that use any other. */
export function settleObstacles(draft: Draft, obstacles: ReadonlyMap<string, Obstacle>): Draft {
  if (obstacles.size === 0) return draft;
  const blocked = dependents(draft.definitions, obstacles.keys());
  for (const formula of [...draft.variables.map(({ drift }) => drift), ...(draft.diffusion?.flat() ?? [])]) {
    const used = [...symbolsOf(parseFormula(formula))].find((name) => blocked.has(name));
    if (used === undefined) continue;
    const { message, line } = obstacles.get(blocked.get(used)!)!;
    throw new UnreadableFile(message, line);
  }
  const reasons = [...blocked].map(([name, source]): [string, string] => {
    const { message, line } = obstacles.get(source)!;
    return [name, `Line ${line}: ${message}`];
  });
  const dropped = Object.keys(draft.definitions).filter((name) => blocked.has(name));
  const rest = {
    ...draft,
    definitions: without(draft.definitions, blocked),
    leftOut: Object.fromEntries(reasons),
  };
  if (dropped.length === 0) return rest;
  return noted(rest, `Outputs that need more than the present state are left out: ${listed(dropped)}.`);
}
